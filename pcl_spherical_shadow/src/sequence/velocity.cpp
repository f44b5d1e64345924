#include "sequence/velocity.h"

namespace pcl::spherical_shadow {
namespace {

/// The inverse of applyTwist from the identity.
Vector6 screwOf(const Pose& step)
{
  Vector6 twist = difference(step, Pose::Identity(), {});
  Eigen::Matrix3d travel;
  for (Eigen::Index axis = 0; axis < 3; ++axis) {
    Vector6 unit = twist;
    unit.head<3>() = Eigen::Vector3d::Unit(axis);
    travel.col(axis) = applyTwist(unit, Pose::Identity(), {}).translation();
  }
  twist.head<3>() = travel.inverse() * step.translation();
  return twist;
}

} // namespace

Pose betweenOffsets(const Pose& step, const Eigen::Vector3d& from, const Eigen::Vector3d& to)
{
  return Eigen::Translation3d(-from) * step * Eigen::Translation3d(to);
}

Pose Velocity::stepBetween(const Frame& from, const Frame& to, double seconds) const
{
  return betweenOffsets(applyTwist(twist_ * seconds, Pose::Identity(), {}), from.offset, to.offset);
}

void Velocity::learn(const Frame& from, const Frame& to, const Result& match, double seconds)
{
  // A vehicle keeps its speed through a tunnel, but a turn that nothing confirms dies away.
  Pose step = nearestPose(match.transform);
  for (const PlainVector6& blind : match.unobservable_directions) {
    if (const Eigen::Vector3d axis = blind.tail<3>(); axis.norm() > 0.1) {
      const double turn = difference(step, Pose::Identity(), {}).tail<3>().dot(axis.normalized());
      step.linear() = Eigen::AngleAxisd(-turn / 2, axis.normalized()) * step.linear();
    }
  }
  twist_ = screwOf(betweenOffsets(step, -from.offset, -to.offset)) / seconds;
}

} // namespace pcl::spherical_shadow
