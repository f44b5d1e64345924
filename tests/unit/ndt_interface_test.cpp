#include "support/fixtures.h"

#include <pcl/filters/spherical_shadow_filter.h>

#include <numeric>

namespace pcl::spherical_shadow::testing {
namespace {

class Street : public ::testing::Test {
protected:
  ::testing::AssertionResult isRight(const Icet& matcher, double metres = 0.003) const
  {
    if (!matcher.hasConverged()) {
      return ::testing::AssertionFailure() << matcher.getStatusMessage();
    }
    return isNear(Icet(matcher).getFinalTransformation(), truth, metres, 0.02);
  }

  Cloud::Ptr target = streetScan(0);
  Cloud::Ptr source = streetScan(1);
  Pose truth = streetMotion(0, 1);
  Icet icet;
  Cloud aligned;
};

TEST_F(Street, OutputIsTheSourceMovedByTheResult)
{
  source->header.frame_id = "lidar";
  aligned = alignClouds(icet, target, source);
  ASSERT_TRUE(isRight(icet));
  ASSERT_EQ(aligned.size(), source->size());
  EXPECT_EQ(aligned.header.frame_id, "lidar");
  EXPECT_TRUE(aligned.back().getVector4fMap().isApprox(icet.getFinalTransformation() *
                                                       source->back().getVector4fMap()));
  EXPECT_TRUE((icet.getCovariance() * icet.getInformation()).isIdentity(1e-6));
  EXPECT_GT(icet.getVoxels().size(), 100U);
  EXPECT_GT(icet.getFinalNumIteration(), 0);
}

TEST_F(Street, NdtsLooseSettingsCostNothing)
{
  alignClouds(icet, target, source);
  Icet loose;
  loose.setTransformationEpsilon(0.01);
  loose.setStepSize(0.1);
  loose.setOulierRatio(0.3);
  alignClouds(loose, target, source);
  EXPECT_EQ(loose.getFinalTransformation(), icet.getFinalTransformation());
  EXPECT_EQ(loose.getOutlierRatio(), 0.3);
}

TEST_F(Street, AnyUsualResolutionServes)
{
  for (const float resolution : {0.5F, 2.0F, 5.0F}) {
    icet.setResolution(resolution);
    alignClouds(icet, target, source);
    EXPECT_TRUE(isRight(icet)) << resolution;
  }
}

TEST_F(Street, AResolutionBelowThePointSpacingIsRaised)
{
  icet.setResolution(0.2F);
  alignClouds(icet, thinned(target, 0.5), thinned(source, 0.5));
  EXPECT_TRUE(isRight(icet, 0.01));
  EXPECT_GT(icet.getGridChoice().scale, 0.5);
}

TEST_F(Street, ResolutionScalesToOtherUnits)
{
  for (const Cloud::Ptr& cloud : {target, source}) {
    for (PointXYZ& point : *cloud) {
      point.getVector3fMap() *= 0.01F;
    }
  }
  truth.translation() *= 0.01;
  icet.setResolution(0.01F);
  alignClouds(icet, target, source);
  EXPECT_TRUE(isRight(icet, 3e-5));
}

TEST_F(Street, LikelihoodIsHigherForABetterFit)
{
  alignClouds(icet, target, source);
  const double of_right_pose = icet.getTransformationLikelihood();
  EXPECT_EQ(icet.getTransformationProbability(), of_right_pose);
  alignClouds(icet, target, source, poseAt({15, 3, 0}, 100.0));
  EXPECT_GT(of_right_pose, 1.5 * icet.getTransformationLikelihood());
}

TEST_F(Street, IterationLimitIsNotConvergence)
{
  icet.setMaximumIterations(1);
  alignClouds(icet, target, source, truth * poseAt({0.2, 0.2, 0}, 1.0));
  EXPECT_FALSE(icet.hasConverged());
  EXPECT_EQ(icet.getStatus(), Status::IterationLimit);
}

// The target is emptied behind the matcher's back, so that preparing it again would show.
TEST_F(Street, TargetIsPreparedAgainOnlyWhenASettingChanges)
{
  const auto repeat_setters = [this] {
    icet.setResolution(1.5F);
    icet.setMinPointPerVoxel(7);
    icet.setGridType(GridType::Spherical);
    icet.setJumpThreshold(0.3);
    icet.setSensorOrigin({0, 0, 0});
    icet.setSensorOrientation(Eigen::Quaternionf::Identity());
  };
  repeat_setters();
  alignClouds(icet, target, source);
  target->clear();
  repeat_setters();
  icet.align(aligned);
  EXPECT_TRUE(isRight(icet));
  icet.setResolution(2.0F);
  icet.align(aligned);
  EXPECT_EQ(icet.getStatus(), Status::NoTarget);
}

TEST_F(Street, CopiesAreIndependent)
{
  icet.setInputTarget(target);
  icet.align(aligned); // as Autoware does, to prepare a map
  Icet copied(icet);
  Icet assigned;
  assigned = icet;
  alignClouds(icet, moved(*target, poseAt({50, 0, 0})), thinned(source, 1.0));
  for (Icet* copy : {&copied, &assigned}) {
    copy->setInputSource(source);
    copy->align(aligned);
    EXPECT_TRUE(isRight(*copy));
    EXPECT_LT(copy->getFitnessScore(), 0.1);
  }
}

TEST_F(Street, TypesMayDifferAndScalarMayBeDouble)
{
  ICETRegistration<PointXYZI, PointXYZ, double> mixed;
  const PointCloud<PointXYZI>::Ptr bright = streetScan<PointXYZI>(1);
  bright->back().intensity = 7.0F;
  mixed.setInputTarget(target);
  mixed.setInputSource(bright);
  PointCloud<PointXYZI> output;
  mixed.align(output);
  EXPECT_TRUE(isNear(mixed.getFinalTransformation(), truth, 0.003, 0.02));
  EXPECT_EQ(output.back().intensity, 7.0F);
  alignClouds(icet, target, source);
  EXPECT_NEAR(mixed.getFitnessScore(1.0), icet.getFitnessScore(1.0), 1e-6);
}

TEST_F(Street, OutputMayBeTheSource)
{
  const Eigen::Vector3d before = source->front().getVector3fMap().cast<double>();
  icet.setInputTarget(target);
  icet.setInputSource(source);
  icet.align(*source);
  EXPECT_TRUE(isRight(icet));
  EXPECT_LT((source->front().getVector3fMap().cast<double>() - truth * before).norm(), 0.01);
}

TEST_F(Street, OnlyTheChosenIndicesCount)
{
  const auto indices = std::make_shared<Indices>(source->size());
  std::iota(indices->begin(), indices->end(), 0);
  const Cloud::Ptr decoy = moved(*source, poseAt({0.3, 0.3, 0}));
  *source += *decoy + *decoy;
  icet.setIndices(indices);
  EXPECT_EQ(alignClouds(icet, target, source).size(), indices->size());
  EXPECT_TRUE(isRight(icet));
}

TEST_F(Street, GridChoiceCanBeSeenAndOverridden)
{
  alignClouds(icet, target, source);
  EXPECT_EQ(icet.getGridChoice().type, GridType::Spherical);
  EXPECT_EQ(icet.getAngularResolution().first, icet.getGridChoice().shadow.azimuth_resolution);
  icet.setAngularResolution(0.1, 0.08);
  icet.setMinClusterSize(20);
  icet.setRadialPadding(0.4);
  icet.align(aligned);
  EXPECT_TRUE(isRight(icet));
  EXPECT_EQ(icet.getGridChoice().shadow.elevation_resolution, 0.08);
  EXPECT_EQ(icet.getGridChoice().shadow.min_cluster_size, 20);
  EXPECT_EQ(icet.getGridChoice().shadow.radial_padding, 0.4);
  icet.setGridType(GridType::Cartesian);
  icet.setVoxelSize(0.8);
  icet.align(aligned);
  EXPECT_TRUE(isRight(icet));
  EXPECT_EQ(icet.getGridChoice().type, GridType::Cartesian);
  EXPECT_EQ(icet.getGridChoice().voxel_size, 0.8);

  Icet automatic;
  automatic.setInputTarget(thinned(target, 0.5));
  EXPECT_EQ(automatic.getGridChoice().type, GridType::Cartesian);
}

TEST_F(Street, PaperMethodTakesThePapersParameters)
{
  icet.setUsePaperMethod();
  alignClouds(icet, target, source, truth * poseAt({0.1, 0.1, 0}));
  EXPECT_TRUE(isRight(icet, 0.02));
  EXPECT_DOUBLE_EQ(icet.getAngularResolution().first, 7.2 * kDegree);
  EXPECT_EQ(icet.getJumpThreshold(), 0.2);
  EXPECT_EQ(icet.getMinClusterSize(), 50);
}

TEST_F(Street, FiltersGridCanBeHandedOver)
{
  SphericalShadowFilter<PointXYZ> filter;
  filter.setInputCloud(target);
  filter.filter(aligned);
  icet.setInputTarget(target, filter.getGrid());
  icet.setInputSource(source);
  icet.align(aligned);
  EXPECT_TRUE(isRight(icet, 0.01));
  for (const MatchedVoxel& used : icet.getVoxels()) {
    EXPECT_TRUE(std::any_of(filter.getVoxels().begin(), filter.getVoxels().end(),
                            [&](const Voxel& voxel) { return voxel.mean == used.mean; }));
  }
  icet.setInputTarget(source);
  EXPECT_EQ(icet.getTargetGrid(), nullptr);
}

TEST(NdtInterface, ConvertTransformTurnsAboutXThenYThenZ)
{
  Icet::Vector6d pose;
  pose << 1, 2, 3, 90 * kDegree, 0, 90 * kDegree;
  Eigen::Matrix4f matrix;
  Icet::convertTransform(pose, matrix);
  EXPECT_TRUE((matrix * Eigen::Vector4f(1, 0, 0, 1)).isApprox(Eigen::Vector4f(1, 2, 4, 1)));
}

} // namespace
} // namespace pcl::spherical_shadow::testing
