#include "match/closure.h"

#include <pcl/spherical_shadow/uncertain_pose.h>

#include <deque>

namespace pcl::spherical_shadow::tools {
namespace {

bool isFullyKnown(const Result& result)
{
  return result.converged() && result.unobservable_directions.empty();
}

/// A match that started from the composed pose could pass the check by not moving at all.
PlainMatrix4 nudged(const PlainMatrix4& pose, double scale, const Eigen::Vector3d& pivot)
{
  const Eigen::Isometry3d nudge =
      Eigen::Translation3d(pivot + scale * Eigen::Vector3d(0.2, -0.2, 0.1)) *
      Eigen::AngleAxisd(kDegree, Eigen::Vector3d::UnitZ()) * Eigen::Translation3d(-pivot);
  return pose * nudge.matrix();
}

} // namespace

void ErrorTally::add(const PlainVector6& error, const PlainMatrix6& covariance)
{
  ++count_;
  sum_ += error;
  squares_ += error.cwiseAbs2();
  variances_ += covariance.diagonal();
}

Closure measureClosure(const std::vector<Path>& scans, const MatchSettings& settings,
                       const std::function<void()>& after_each_scan)
{
  Closure closure;
  Matcher matcher;
  std::deque<Scan> window;
  Match ab;
  Match bc;
  PlainMatrix4 motion = settings.guess;
  const auto match = [&](const Scan& target, const Scan& source, const PlainMatrix4& guess) {
    Match outcome = matchPair(matcher, target, source, guess, settings);
    if (isBadInput(outcome.result.status)) {
      throw InputError("cannot align " + source.path.string() + " to " + target.path.string() +
                       ": " + outcome.result.message);
    }
    return outcome;
  };
  for (const Path& path : scans) {
    window.push_back(loadScan(path));
    if (window.size() >= 2) {
      ab = bc;
      bc = match(window[window.size() - 2], window.back(), motion);
      motion = bc.result.transform;
    }
    if (window.size() == 3) {
      const Scan& a = window[0];
      const Scan& b = window[1];
      const Scan& c = window[2];
      const Match ac =
          match(a, c, nudged(ab.result.transform * bc.result.transform, bc.grid.scale, c.offset));
      if (isFullyKnown(ab.result) && isFullyKnown(bc.result) && isFullyKnown(ac.result)) {
        const UncertainPose composed =
            compose({withOffsets(ab.result.transform, a, b), ab.covariance_at_anchor},
                    {withOffsets(bc.result.transform, b, c), bc.covariance_at_anchor});
        closure.errors.add(poseError(composed.transform, withOffsets(ac.result.transform, a, c)),
                           composed.covariance + ac.covariance_at_anchor);
      } else {
        ++closure.skipped;
      }
      window.pop_front();
    }
    after_each_scan();
  }
  return closure;
}

} // namespace pcl::spherical_shadow::tools
