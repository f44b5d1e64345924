#include "support/clouds.h"

#include <gtest/gtest.h>

namespace pcl::spherical_shadow::testing {
namespace {

/// The pose with this error, by the definition in getCovariance().
PlainMatrix4 withError(Pose pose, const PlainVector6& error)
{
  pose.translation() += error.head<3>();
  pose.linear() =
      Eigen::AngleAxisd(error.tail<3>().norm(), error.tail<3>().normalized()) * pose.linear();
  return pose.matrix();
}

TEST(UncertainPose, ComposeCarriesEitherErrorToFirstOrder)
{
  const Pose first = poseAt({3, -1, 2}, 70.0, {1, 2, 3});
  const Pose second = poseAt({8, 4, -1}, 40.0, {-2, 1, 1});
  PlainVector6 error;
  error << 3e-6, -1e-6, 2e-6, 1e-6, 2e-6, -3e-6;
  const PlainMatrix6 covariance = error * error.transpose();
  EXPECT_TRUE(poseError(first.matrix(), withError(first, error)).isApprox(error, 1e-6));

  const PlainVector6 from_first =
      poseError((first * second).matrix(), withError(first, error) * second.matrix());
  const PlainVector6 from_second =
      poseError((first * second).matrix(), first.matrix() * withError(second, error));
  const UncertainPose composed =
      compose({first.matrix(), covariance}, {second.matrix(), covariance});
  EXPECT_TRUE(composed.transform.isApprox((first * second).matrix()));
  EXPECT_TRUE(composed.covariance.isApprox(
      from_first * from_first.transpose() + from_second * from_second.transpose(), 1e-4));
}

} // namespace
} // namespace pcl::spherical_shadow::testing
