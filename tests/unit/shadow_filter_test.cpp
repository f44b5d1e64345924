#include "support/fixtures.h"

#include <pcl/conversions.h>
#include <pcl/filters/spherical_shadow_filter.h>

#include <numeric>

/// Without a fourth float after z, so it cannot be read in place.
struct TightPoint {
  float time;
  float x;
  float y;
  float z;
};

// clang-format off
POINT_CLOUD_REGISTER_POINT_STRUCT(TightPoint, // NOLINT: PCL's macro
  (float, time, time)(float, x, x)(float, y, y)(float, z, z))
// clang-format on

namespace pcl::spherical_shadow::testing {
namespace {

Indices span(int begin, int end)
{
  Indices indices(static_cast<std::size_t>(end - begin));
  std::iota(indices.begin(), indices.end(), begin);
  return indices;
}

class ShadowFilter : public ::testing::Test {
protected:
  using Points = PointCloud<PointXYZI>;

  /// Points 1 mm apart along one beam.
  void addRun(double range, int count, double azimuth_degrees = 3.0, double elevation_degrees = 1.0)
  {
    const double azimuth = azimuth_degrees * kDegree;
    const double elevation = elevation_degrees * kDegree;
    const Eigen::Vector3d beam(std::cos(elevation) * std::cos(azimuth),
                               std::cos(elevation) * std::sin(azimuth), std::sin(elevation));
    for (int i = 0; i < count; ++i) {
      cloud->emplace_back(static_cast<float>(cloud->size())).getVector3fMap() =
          (beam * (range + 0.001 * i)).cast<float>();
    }
  }

  Indices kept()
  {
    Indices indices;
    filter.setInputCloud(cloud);
    filter.filter(indices);
    return indices;
  }

  void expectOneVoxel(double range_min, double range_max)
  {
    ASSERT_EQ(filter.getVoxels().size(), 1U);
    EXPECT_NEAR(filter.getVoxels()[0].range_min, range_min, 1e-4);
    EXPECT_NEAR(filter.getVoxels()[0].range_max, range_max, 1e-4);
  }

  Points::Ptr cloud = std::make_shared<Points>();
  SphericalShadowFilter<PointXYZI> filter{true};
};

// The first four are the paper's cases d, c, b and a.
TEST_F(ShadowFilter, OneSurfaceIsKeptWithFullPadding)
{
  addRun(10, 101);
  EXPECT_EQ(kept(), span(0, 101));
  expectOneVoxel(9.5, 10.6);
  const Voxel& voxel = filter.getVoxels().at(0);
  EXPECT_EQ(voxel.point_count, 101U);
  EXPECT_NEAR(voxel.azimuth_min, 0.0, 1e-9);
  EXPECT_NEAR(voxel.elevation_max, 3.6 * kDegree, 1e-9);
  EXPECT_NEAR(voxel.mean.norm(), 10.05, 1e-5);
  EXPECT_NEAR(voxel.covariance.trace(), 101 * 102 / 12.0 * 1e-6, 1e-6);
}

TEST_F(ShadowFilter, TheNearerOfTwoSurfacesWinsAndPadsHalfTheGap)
{
  addRun(10.7, 500);
  addRun(10, 101);
  EXPECT_EQ(kept(), span(500, 601));
  expectOneVoxel(9.5, 10.4);
}

TEST_F(ShadowFilter, ASmallObjectInFrontIsPassedOver)
{
  addRun(9.551, 50);
  addRun(10, 51);
  addRun(20, 200);
  EXPECT_EQ(kept(), span(50, 101));
  expectOneVoxel(9.8, 10.55);
}

TEST_F(ShadowFilter, ScanLinesFarApartOnTheGroundGiveNoVoxel)
{
  for (const double range : {12.0, 12.3, 12.7, 13.2}) {
    addRun(range, 50);
  }
  EXPECT_TRUE(kept().empty());
  EXPECT_TRUE(filter.getVoxels().empty());
  EXPECT_TRUE(filter.getError().empty());
}

TEST_F(ShadowFilter, TheSeamSeparatesTheFirstWedgeFromTheLast)
{
  addRun(10, 60, 179.99);
  addRun(20, 60, -179.99);
  addRun(20, 1, 180.0); // which is -180
  EXPECT_EQ(kept(), span(0, 121));
  ASSERT_EQ(filter.getVoxels().size(), 2U);
  EXPECT_NEAR(filter.getVoxels()[0].azimuth_min, -kPi, 1e-9);
  EXPECT_NEAR(filter.getVoxels()[1].azimuth_max, kPi, 1e-9);
}

TEST_F(ShadowFilter, PointsAtThePolesHaveWedges)
{
  for (const float z : {-4.0F, 4.0F}) {
    cloud->insert(cloud->end(), 60, PointXYZI(0, 0, z));
  }
  EXPECT_EQ(kept(), span(0, 120));
  ASSERT_EQ(filter.getVoxels().size(), 2U);
  EXPECT_NEAR(filter.getVoxels()[0].elevation_min, -kPi / 2, 1e-9);
  EXPECT_NEAR(filter.getVoxels()[1].elevation_max, kPi / 2, 1e-9);
}

TEST_F(ShadowFilter, AWidthThatDoesNotDivideTheCircleLeavesANarrowLastWedge)
{
  filter.setAngularResolution(7 * kDegree, 50 * kDegree);
  addRun(10, 60, 178.0, 70.0);
  addRun(20, 60, 176.0, 70.0);
  EXPECT_EQ(kept(), span(0, 120));
  const Voxel& last = filter.getVoxels().at(1);
  EXPECT_NEAR(last.azimuth_min, 177 * kDegree, 1e-9);
  EXPECT_NEAR(last.azimuth_max, kPi, 1e-9);
  EXPECT_NEAR(last.elevation_max, kPi / 2, 1e-9);
}

TEST_F(ShadowFilter, TheSensorsPoseComesFromTheCloudUnlessItIsSet)
{
  addRun(10, 60);
  addRun(20, 60);
  const Eigen::Isometry3f sensor = poseAt({30, 2, 1}, 100.0, {1, 2, 3}).cast<float>();
  transformPointCloud(*cloud, *cloud, sensor.matrix());
  cloud->sensor_origin_.head<3>() = sensor.translation();
  cloud->sensor_orientation_ = sensor.linear();
  EXPECT_EQ(kept(), span(0, 60));
  EXPECT_NEAR(filter.getVoxels().at(0).azimuth_min, 0.0, 1e-9);
  EXPECT_EQ(filter.getSensorOrigin(), sensor.translation());

  filter.setSensorOrigin(sensor * Eigen::Vector4f(40, 2.1F, 0.7F, 1)); // looking back from beyond
  filter.setAngularResolution(2 * kPi, kPi);
  EXPECT_EQ(kept(), span(60, 120));
}

TEST_F(ShadowFilter, NoReturnsAreRemovedEvenByTheNegative)
{
  addRun(10, 60);
  addRun(20, 60);
  cloud->insert(cloud->end(), 60, PointXYZI(0, 0, 0));
  cloud->push_back({std::numeric_limits<float>::quiet_NaN(), 1, 1});
  cloud->push_back({1, std::numeric_limits<float>::infinity(), 1});
  EXPECT_EQ(kept(), span(0, 60));
  EXPECT_EQ(*filter.getRemovedIndices(), span(60, 182));
  filter.setNegative(true);
  EXPECT_EQ(kept(), span(60, 120));
  EXPECT_EQ(filter.getRemovedIndices()->size(), 122U);
}

TEST_F(ShadowFilter, OnlyTheChosenIndicesCastShadows)
{
  addRun(10, 60);
  addRun(20, 60);
  filter.setIndices(std::make_shared<Indices>(span(55, 120)));
  EXPECT_EQ(kept(), span(60, 120));
  EXPECT_EQ(*filter.getRemovedIndices(), span(55, 60));
}

TEST_F(ShadowFilter, InPlaceKeepsFieldsAndHeader)
{
  addRun(20, 60);
  addRun(10, 70);
  cloud->header.frame_id = "lidar";
  cloud->is_dense = false;
  filter.setInputCloud(cloud);
  filter.filter(*cloud);
  ASSERT_EQ(cloud->size(), 70U);
  EXPECT_EQ(cloud->width, 70U);
  EXPECT_EQ(cloud->front().intensity, 60.0F);
  EXPECT_EQ(cloud->header.frame_id, "lidar");
  EXPECT_TRUE(cloud->is_dense);
}

TEST_F(ShadowFilter, KeepOrganizedMarksWhatItRemoves)
{
  addRun(10, 60);
  addRun(20, 60);
  cloud->width = 60;
  cloud->height = 2;
  SphericalShadowFilter<PointXYZI> organised;
  organised.setKeepOrganized(true);
  organised.setInputCloud(cloud);
  Points output;
  organised.filter(output);
  EXPECT_EQ(output.height, 2U);
  EXPECT_EQ(output.at(5, 0).x, cloud->at(5, 0).x);
  EXPECT_TRUE(std::isnan(output.at(5, 1).x));
  EXPECT_EQ(output.at(5, 1).intensity, 65.0F);
  EXPECT_FALSE(output.is_dense);
  organised.setUserFilterValue(-1.0F);
  organised.filter(output);
  EXPECT_EQ(output.at(5, 1).z, -1.0F);
  EXPECT_TRUE(output.is_dense);
}

TEST_F(ShadowFilter, APointTypeNeedNotFollowPclsLayout)
{
  addRun(20, 60);
  addRun(10, 60);
  const auto tight = std::make_shared<PointCloud<TightPoint>>();
  for (const PointXYZI& point : *cloud) {
    tight->push_back({-1.0F, point.x, point.y, point.z});
  }
  SphericalShadowFilter<TightPoint> tight_filter;
  tight_filter.setInputCloud(tight);
  Indices indices;
  tight_filter.filter(indices);
  EXPECT_EQ(indices, span(60, 120));
}

TEST_F(ShadowFilter, ItsGridAppliesToASecondScan)
{
  addRun(10, 60);
  kept();
  const ShadowGrid::ConstPtr grid = filter.getGrid();
  filter.setGrid(grid);
  cloud->clear();
  addRun(5, 60);
  addRun(10.4, 3);
  EXPECT_EQ(kept(), span(60, 63));
  EXPECT_EQ(filter.getGrid(), grid);
  filter.setGrid(nullptr);
  EXPECT_EQ(kept(), span(0, 60));
}

TEST_F(ShadowFilter, BadInputLeavesNoEarlierResult)
{
  addRun(10, 60);
  const auto expect_refusal = [this](const std::string& cause) {
    EXPECT_TRUE(kept().empty());
    EXPECT_TRUE(filter.getVoxels().empty());
    EXPECT_TRUE(mentions(filter.getError(), cause));
  };
  EXPECT_FALSE(kept().empty());
  filter.setJumpThreshold(-1);
  expect_refusal("jump threshold");
  filter.setJumpThreshold(0.2);
  filter.setIndices(std::make_shared<Indices>(span(0, 61)));
  expect_refusal("index");
  cloud = nullptr;
  expect_refusal("empty");
}

TEST(ShadowFilterForms, ACloudOfAnyFieldsGivesTheSamePoints)
{
  const PointCloud<PointXYZI>::Ptr scan = streetScan<PointXYZI>(0);
  scan->back().intensity = 5.0F;
  const auto blob = std::make_shared<PCLPointCloud2>();
  toPCLPointCloud2(*scan, *blob);
  for (const bool organised : {false, true}) {
    SphericalShadowFilter<PointXYZI> typed;
    typed.setKeepOrganized(organised);
    typed.setInputCloud(scan);
    PointCloud<PointXYZI> expected;
    typed.filter(expected);
    SphericalShadowFilter<PCLPointCloud2> untyped;
    untyped.setKeepOrganized(organised);
    untyped.setInputCloud(blob);
    PCLPointCloud2 output;
    untyped.filter(output);
    PointCloud<PointXYZI> found;
    fromPCLPointCloud2(output, found);
    ASSERT_GT(found.size(), scan->size() / 2);
    EXPECT_TRUE(std::equal(found.begin(), found.end(), expected.begin(), expected.end(),
                           [](const PointXYZI& a, const PointXYZI& b) {
                             return (a.x == b.x || (std::isnan(a.x) && std::isnan(b.x))) &&
                                    a.intensity == b.intensity;
                           }));
  }
}

TEST_F(RealScans, AutomaticParametersKeepMostOfASparseScan)
{
  for (const char* name : {"livox-shaken", "mulran-campus"}) {
    const Cloud::Ptr scan = tools::returnsOf(pointsOf(*recording(name).scans[0]));
    SphericalShadowFilter<PointXYZ> filter;
    filter.setAutomaticParameters(true);
    filter.setInputCloud(scan);
    Cloud kept;
    filter.filter(kept);
    EXPECT_GT(3 * kept.size(), 2 * scan->size()) << name;
    EXPECT_LT(kept.size(), scan->size()) << name;
  }
}

} // namespace
} // namespace pcl::spherical_shadow::testing
