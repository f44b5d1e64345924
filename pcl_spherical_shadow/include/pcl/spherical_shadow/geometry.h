#pragma once

#include <Eigen/Geometry>

namespace pcl::spherical_shadow {

// DontAlign keeps the layout the same under every -march, so these may cross into the core.
using PlainVector6 = Eigen::Matrix<double, 6, 1, Eigen::DontAlign>;
using PlainMatrix4 = Eigen::Matrix<double, 4, 4, Eigen::DontAlign>;
using PlainMatrix6 = Eigen::Matrix<double, 6, 6, Eigen::DontAlign>;

inline constexpr double kPi = 3.14159265358979323846;
inline constexpr double kDegree = kPi / 180.0;

/** \brief Rewrites a small motion or a pose error at one point as the same at a point `offset`
 * from it. */
inline PlainMatrix6 pivotShift(const Eigen::Vector3d& offset)
{
  PlainMatrix6 shift = PlainMatrix6::Identity();
  for (int axis = 0; axis < 3; ++axis) {
    shift.block<3, 1>(0, 3 + axis) = Eigen::Vector3d::Unit(axis).cross(offset);
  }
  return shift;
}

/** \brief Turns both halves of a small motion or a pose error onto other axes. */
inline PlainMatrix6 axesTurn(const Eigen::Matrix3d& rotation)
{
  PlainMatrix6 turn = PlainMatrix6::Zero();
  turn.topLeftCorner<3, 3>() = rotation;
  turn.bottomRightCorner<3, 3>() = rotation;
  return turn;
}

/** \brief Where the sensor is in a cloud's frame. */
struct SensorFrame {
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();
  /** \brief Columns are the sensor's x, y and z axes. Azimuth turns about z, from x. */
  Eigen::Matrix3d axes = Eigen::Matrix3d::Identity();
};

} // namespace pcl::spherical_shadow
