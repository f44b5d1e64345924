#include "sequence/sweep_continuity.h"

#include <pcl/spherical_shadow/uncertain_pose.h>

namespace pcl::spherical_shadow {
namespace {

Pose poseAt(const SweepMotion& motion, double phase)
{
  return Pose(Eigen::Matrix4d(motion.at(phase)));
}

} // namespace

SweepPair extrapolate(const SweepMotion& earlier, double interval)
{
  // An acceleration is a poor guide beyond the next sweep.
  const double lasting = std::min(interval, 1.0);
  SweepPair pair{earlier, {}, Pose::Identity(), interval};
  const Vector6 twist = interval * (earlier.steady + lasting * earlier.change);
  pair.step = poseAt({twist}, 1.0);
  pair.later.steady = axesTurn(poseAt(earlier, lasting).linear().transpose()) *
                      (earlier.steady + 2 * lasting * earlier.change);
  pair.later.change = earlier.change;
  return pair;
}

SweepPair joinSmoothly(SweepPair pair)
{
  const double half = pair.interval / 2;
  const Matrix6 to_earlier = axesTurn(pair.step.linear());
  for (int round = 0; round < 3; ++round) { // the turns are not quite linear
    const Vector6 gap =
        poseError(pair.earlier.at(half), (pair.step * poseAt(pair.later, -half)).matrix());
    const Vector6 kink = to_earlier * (pair.later.steady - pair.interval * pair.later.change) -
                         (pair.earlier.steady + pair.interval * pair.earlier.change);
    for (SweepMotion* motion : {&pair.earlier, &pair.later}) {
      motion->steady += gap / pair.interval;
      motion->change += kink / (2 * pair.interval);
    }
  }
  return pair;
}

double intervalBetween(const Sweep& earlier, const Sweep& later, std::size_t scans_apart)
{
  const auto [first, last] = earlier.span();
  const auto [next_first, next_last] = later.span();
  const double interval =
      (next_first - first + (next_last - last)) / (last - first + (next_last - next_first));
  return interval > 0.5 && std::isfinite(interval) ? interval : static_cast<double>(scans_apart);
}

} // namespace pcl::spherical_shadow
