// A match's covariance and information in the conventions of other libraries. None of them is
// needed to include this.
#pragma once

#include <pcl/spherical_shadow/geometry.h>

#include <array>

namespace pcl::spherical_shadow {

/** \brief For geometry_msgs::PoseWithCovariance, whose frame_id is the target's. */
inline std::array<double, 36> toRosCovariance(const PlainMatrix6& covariance)
{
  std::array<double, 36> rows{};
  Eigen::Matrix<double, 6, 6, Eigen::RowMajor>::Map(rows.data()) = covariance;
  return rows;
}

/** \brief For gtsam::Pose3: rotation first, on the source's axes.
 *
 * Pass it to noiseModel::Gaussian::Covariance(matrix, false). Without the `false`, GTSAM drops
 * correlations that it thinks small. Its Information() cannot take an unobservable direction.
 */
inline PlainMatrix6 toGtsamCovariance(const PlainMatrix4& pose, const PlainMatrix6& covariance)
{
  const PlainMatrix6 turn = axesTurn(pose.topLeftCorner<3, 3>().transpose());
  PlainMatrix6 reorder;
  reorder << turn.bottomRows<3>(), turn.topRows<3>();
  return reorder * covariance * reorder.transpose();
}

/** \brief For g2o::EdgeSE3: translation first, on the source's axes, with rotation as a
 * quaternion's vector part, which is half the angle. */
inline PlainMatrix6 toG2oInformation(const PlainMatrix4& pose, const PlainMatrix6& information)
{
  PlainMatrix6 turn = axesTurn(pose.topLeftCorner<3, 3>().transpose());
  turn.bottomRows<3>() *= 2;
  return turn * information * turn.transpose();
}

} // namespace pcl::spherical_shadow
