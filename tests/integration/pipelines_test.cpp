// PCL's own users of a pcl::Registration.
#include "support/fixtures.h"

#include <pcl/registration/elch.h>
#include <pcl/registration/incremental_registration.h>
#include <pcl/registration/meta_registration.h>

// PCL 1.13's ELCH::compute never frees its four arrays of weights.
// NOLINTNEXTLINE(readability-identifier-naming): the sanitizer's name
extern "C" const char* __lsan_default_suppressions() { return "leak:pcl::registration::ELCH\n"; }

namespace pcl::spherical_shadow::testing {
namespace {

TEST(Pipelines, IncrementalRegistrationFollowsADrive)
{
  registration::IncrementalRegistration<PointXYZ> odometry;
  odometry.setRegistration(std::make_shared<Icet>());
  for (int frame = 0; frame < 4; ++frame) {
    ASSERT_TRUE(odometry.registerCloud(streetScan(frame)));
  }
  EXPECT_TRUE(isNear(odometry.getAbsoluteTransform(), streetMotion(0, 3), 0.01, 0.02));
}

TEST(Pipelines, MetaRegistrationGrowsItsTargetInPlace)
{
  registration::MetaRegistration<PointXYZ> mapper;
  mapper.setRegistration(std::make_shared<Icet>());
  for (int frame = 0; frame < 5; ++frame) {
    ASSERT_TRUE(mapper.registerCloud(streetScan(frame)));
  }
  EXPECT_TRUE(isNear(mapper.getAbsoluteTransform(), streetMotion(0, 4), 0.01, 0.02));
}

TEST(Pipelines, ElchClosesALoop)
{
  const Pose to_map = poseAt({40, -25, 3}, 50.0);
  const Pose drift = to_map * poseAt({0.3, -0.2, 0.05}, 0.5) * to_map.inverse();
  registration::ELCH<PointXYZ> elch;
  elch.setReg(std::make_shared<Icet>());
  const std::vector<int> out_and_back{0, 2, 4, 5, 3, 1};
  std::vector<Cloud::Ptr> clouds;
  for (const int frame : out_and_back) {
    const Pose placement = to_map * streetMotion(0, frame);
    clouds.push_back(moved(*streetScan(frame), frame % 2 == 0 ? placement : drift * placement));
    elch.addPointCloud(clouds.back());
  }
  elch.setLoopStart(0);
  elch.setLoopEnd(out_and_back.size() - 1);
  elch.compute();
  EXPECT_TRUE(elch.getReg()->hasConverged());
  EXPECT_TRUE(isNear(elch.getLoopTransform(), drift.inverse(), 0.02, 0.02));
}

TEST_F(RealScans, BunnyFitsWithPclsSettingsAndAnyTree)
{
  const Recording& bunny = recording("pcl-bunny");
  for (const std::string tree_kind : {"own", "given", "given and built"}) {
    Icet icet;
    icet.setStepSize(0.05);
    icet.setResolution(0.025F);
    icet.setMaximumIterations(50);
    icet.setTransformationEpsilon(1e-8);
    const auto tree = std::make_shared<search::KdTree<PointXYZ>>();
    if (tree_kind == "given and built") {
      tree->setInputCloud(bunny.scans[0]);
    }
    if (tree_kind != "own") {
      icet.setSearchMethodTarget(tree, tree_kind == "given and built");
    }
    EXPECT_EQ(alignClouds(icet, bunny.scans[0], bunny.scans[1]).size(), bunny.scans[1]->size());
    EXPECT_TRUE(icet.hasConverged()) << icet.getStatusMessage();
    EXPECT_LT(icet.getFitnessScore(), 0.001) << tree_kind;
  }
}

} // namespace
} // namespace pcl::spherical_shadow::testing
