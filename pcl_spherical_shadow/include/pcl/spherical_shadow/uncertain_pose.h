// Arithmetic on poses and covariances in the convention of ICETRegistration::getCovariance().
#pragma once

#include <pcl/spherical_shadow/geometry.h>

#include <Eigen/Geometry>

namespace pcl::spherical_shadow {

struct UncertainPose {
  PlainMatrix4 transform = PlainMatrix4::Identity();
  PlainMatrix6 covariance = PlainMatrix6::Zero();
};

/** \brief (dt, dtheta) such that t_true = t + dt and R_true = Exp(dtheta) R. */
inline PlainVector6 poseError(const PlainMatrix4& estimate, const PlainMatrix4& truth)
{
  const Eigen::AngleAxisd turn(
      Eigen::Matrix3d(truth.topLeftCorner<3, 3>() * estimate.topLeftCorner<3, 3>().transpose()));
  PlainVector6 error;
  error << (truth - estimate).topRightCorner<3, 1>(), turn.angle() * turn.axis();
  return error;
}

/** \brief first * second, taking their errors as independent.
 *
 * Covariances cannot simply be added: the second is on other axes, and an error in the first's
 * rotation swings the second's translation.
 */
inline UncertainPose compose(const UncertainPose& first, const UncertainPose& second)
{
  const Eigen::Matrix3d rotation = first.transform.topLeftCorner<3, 3>();
  const Eigen::Vector3d step = rotation * second.transform.topRightCorner<3, 1>();
  const PlainMatrix6 swing = pivotShift(step);
  const PlainMatrix6 turn = axesTurn(rotation);
  return {first.transform * second.transform, swing * first.covariance * swing.transpose() +
                                                  turn * second.covariance * turn.transpose()};
}

} // namespace pcl::spherical_shadow
