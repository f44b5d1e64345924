#include "cloud/pose.h"

namespace pcl::spherical_shadow {

Pose applyTwist(const Vector6& twist, const Pose& pose, const Body& body)
{
  constexpr double kNoTurn = 1e-12;
  const double angle = twist.tail<3>().norm();
  Eigen::Vector3d travel = twist.head<3>();
  Pose moved = pose;
  if (angle > kNoTurn) {
    const Eigen::Vector3d axis = twist.tail<3>() / angle;
    const Eigen::Vector3d sideways = axis.cross(travel);
    travel += (1.0 - std::cos(angle)) / angle * sideways +
              (1.0 - std::sin(angle) / angle) * axis.cross(sideways);
    moved.linear() = Eigen::AngleAxisd(angle, axis) * pose.linear();
  }
  moved.translation() = pose * body.pivot + travel - moved.linear() * body.pivot;
  return moved;
}

Vector6 difference(const Pose& to, const Pose& from, const Body& body)
{
  const Eigen::AngleAxisd turn(to.linear() * from.linear().transpose());
  Vector6 twist;
  twist.head<3>() = to * body.pivot - from * body.pivot;
  twist.tail<3>() = turn.angle() * turn.axis();
  return twist;
}

double Body::distance(const Pose& a, const Pose& b) const
{
  return lengthOf(difference(a, b, *this));
}

} // namespace pcl::spherical_shadow
