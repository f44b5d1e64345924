#include "match/pair.h"

#include <Eigen/Geometry>
#include <fmt/format.h>

namespace pcl::spherical_shadow::tools {
namespace {

PlainMatrix4 betweenShifts(const Eigen::Vector3d& after, PlainMatrix4 transform,
                           const Eigen::Vector3d& before)
{
  transform.topRightCorner<3, 1>() += after + transform.topLeftCorner<3, 3>() * before;
  return transform;
}

void removeOffsets(Result& result, const Scan& target, const Scan& source)
{
  result.transform = betweenShifts(target.offset, result.transform, -source.offset);
  const Eigen::Vector3d lever = -result.transform.topLeftCorner<3, 3>() * source.offset;
  const PlainMatrix6 shift = pivotShift(lever);
  const PlainMatrix6 back = pivotShift(-lever);
  result.covariance = shift * result.covariance * shift.transpose();
  result.information = back.transpose() * result.information * back;
  for (PlainVector6& direction : result.unobservable_directions) {
    direction = (shift * direction).normalized();
  }
}

} // namespace

PlainMatrix4 withOffsets(const PlainMatrix4& transform, const Scan& target, const Scan& source)
{
  return betweenShifts(-target.offset, transform, source.offset);
}

Match matchPair(Matcher& matcher, const Scan& target, const Scan& source, const PlainMatrix4& guess,
                const MatchSettings& settings)
{
  const PlainMatrix4 local_guess = withOffsets(guess, target, source);
  Match match;
  const Stopwatch stopwatch;
  matcher.setTarget({target.view(), settings.sensorOf(target), settings.grid, nullptr},
                    settings.solver.threads);
  match.result = matcher.align(source.view(), local_guess, settings.solver);
  match.milliseconds = stopwatch.milliseconds();
  match.grid = matcher.gridChoice();
  match.anchor = source.offset;
  match.covariance_at_anchor = match.result.covariance;
  removeOffsets(match.result, target, source);
  if (isBadInput(match.result.status)) {
    return match;
  }
  if (!matcher.targetWarning().empty()) {
    fmt::print(stderr, "warning: {}: {}\n", target.path.string(), matcher.targetWarning());
  }
  if (settings.with_ndt) {
    const double resolution = settings.grid.resolution;
    match.ndt = alignWithNdt(
        target.view(), source.view(), local_guess,
        {resolution, NdtSettings().source_leaf * resolution, settings.solver.max_iterations});
    match.ndt->transform = betweenShifts(target.offset, match.ndt->transform, -source.offset);
  }
  return match;
}

} // namespace pcl::spherical_shadow::tools
