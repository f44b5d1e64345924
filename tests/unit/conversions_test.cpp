// Each library's own error of a disturbed pose must be as many deviations as ours.
#include "support/fixtures.h"

#include <pcl/spherical_shadow/conversions.h>

namespace pcl::spherical_shadow::testing {
namespace {

TEST(Conversions, KeepTheSizeOfAnError)
{
  const PlainMatrix6 root = PlainMatrix6::NullaryExpr([](Eigen::Index row, Eigen::Index column) {
    return std::sin(static_cast<double>(1 + row * row + 3 * row * column + column));
  });
  const PlainMatrix6 covariance = root * root.transpose() + 0.01 * PlainMatrix6::Identity();
  const Pose pose = poseAt({10, -20, 3}, 70.0, {1, 2, 3});
  const Pose local = poseAt({1e-4, -2e-4, 3e-4}, 0.01, {3, -1, 2});
  const PlainVector6 ours = poseError((pose * local).matrix(), pose.matrix());
  const double expected = ours.dot(covariance.inverse() * ours);

  const Eigen::AngleAxisd turn(local.linear());
  PlainVector6 gtsam;
  gtsam << turn.angle() * turn.axis(), local.translation();
  EXPECT_NEAR(gtsam.dot(toGtsamCovariance(pose.matrix(), covariance).inverse() * gtsam), expected,
              1e-4 * expected);
  PlainVector6 g2o;
  g2o << local.translation(), Eigen::Quaterniond(turn).vec();
  EXPECT_NEAR(g2o.dot(toG2oInformation(pose.matrix(), covariance.inverse()) * g2o), expected,
              1e-4 * expected);
  EXPECT_EQ(toRosCovariance(root)[6 * 1 + 4], root(1, 4));
}

} // namespace
} // namespace pcl::spherical_shadow::testing
