#include "match/closure.h"

#include "match/tracker.h"

#include <deque>

namespace pcl::spherical_shadow::tools {
namespace {

bool isFullyKnown(const Step& step)
{
  return step.succeeded() && step.match.result.unobservable_directions.empty();
}

Tracker track(const std::deque<std::shared_ptr<const Scan>>& scans, const MatchSettings& settings)
{
  Tracker tracker(settings);
  for (const std::shared_ptr<const Scan>& scan : scans) {
    tracker.add(scan);
    if (const Result& result = tracker.steps().back().match.result; isBadInput(result.status)) {
      throw InputError("cannot use " + scan->path.string() + ": " + result.message);
    }
  }
  return tracker;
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
                       std::size_t span, const std::function<void()>& after_each_scan)
{
  Closure closure;
  std::deque<std::shared_ptr<const Scan>> window;
  MatchSettings for_chain = settings;
  MatchSettings for_direct = settings;
  for_direct.deskew = for_direct.local_map = false;
  for (const Path& path : scans) {
    window.push_back(std::make_shared<const Scan>(loadScan(path, settings.load)));
    if (window.size() > span) {
      const Tracker chain = track(window, for_chain);
      const Step& end = chain.steps().back();
      for_chain.guess = chain.steps()[2].match.result.transform;
      for_direct.guess = nudged(end.pose.transform, end.match.grid.scale, end.match.anchor);
      const Step direct =
          track({std::make_shared<const Scan>(chain.straightened(*window.front(), 0)),
                 std::make_shared<const Scan>(chain.straightened(*window.back(), span))},
                for_direct)
              .steps()
              .back();
      if (isFullyKnown(direct) &&
          std::all_of(chain.steps().begin(), chain.steps().end(), isFullyKnown)) {
        closure.errors.add(poseError(end.local_pose.transform, direct.local_pose.transform),
                           end.local_pose.covariance + direct.local_pose.covariance);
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
