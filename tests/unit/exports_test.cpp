// Files as other programs save them, and ours as PCL loads them.
#include "io/cloud_file.h"
#include "io/scan.h"
#include "support/fixtures.h"
#include "support/scratch_folder.h"

#include <pcl/io/pcd_io.h>
#include <pcl/io/ply_io.h>

namespace pcl::spherical_shadow::testing {
namespace {

class Exports : public InScratchFolder {
protected:
  static tools::Path convert(const tools::Path& from, const tools::Path& to)
  {
    return save(to, tools::formatCloud(tools::readCloud(from), to));
  }
};

TEST_F(Exports, HeadersOfOtherProgramsGiveTheirCoordinates)
{
  for (const char* text :
       {"X [m] Y [m] Z [m] Ring\n1.5 -2 3 9\n", "Time [s] X [m] Y [m] Z [m]\n77 1.5 -2 3\n",
        "# scan 4\n# STAMP (ns), RANGE (mm), X1 (m), Y1 (m), Z1 (m)\n77,3900,1.5,-2,3\n",
        "%time,field.x,field.y,field.z\n77,1.5,-2,3\n",
        "id,\"Point:0\",\"Point:1\",\"Point:2\"\n77,1.5,-2,3\n",
        "Point ID,Points_0,Points_1,Points_2,Points_Magnitude\n7,1.5,-2,3,3.9\n",
        "id,Points_m_XYZ_0,Points_m_XYZ_1,Points_m_XYZ_2\n7,1.5,-2,3\n",
        "X (mm),Y (mm),Z (mm)\n1500,-2000,3000\n", "z_cm;y_cm;x_cm\n300;-200;150\n",
        "0,1,2,3\n1.5,-2,3,0.25\n"}) {
    SCOPED_TRACE(text);
    const tools::PointTable table = tools::readCloud(save("a.csv", text));
    ASSERT_EQ(table.size(), 1U);
    EXPECT_LT((table.position(0) - Eigen::Vector3d(1.5, -2, 3)).norm(), 1e-6);
  }
}

TEST_F(Exports, AHeaderThatDoesNotFitIsRefusedAndColumnsSettleIt)
{
  save("a.txt", "first second x y z\n1 2 3 4 5 6 7\n");
  EXPECT_THROW(tools::readCloud("a.txt"), tools::InputError);
  EXPECT_EQ(tools::readCloud("a.txt", {"a", "b", "c", "d", "z", "y", "x"}).position(0),
            Eigen::Vector3d(7, 6, 5));
}

TEST_F(Exports, ABinOfFourFiveOrSixFloatsIsRecognised)
{
  const Cloud::Ptr scan = streetScan(0);
  for (const std::size_t width : {4U, 5U, 6U}) {
    std::vector<float> floats;
    for (std::size_t i = 0; i < 6000; ++i) { // their bytes divide by every width
      floats.insert(floats.end(), (*scan)[i].data, (*scan)[i].data + 3);
      floats.insert(floats.end(), width - 3, static_cast<float>(i % 200));
    }
    save("a.bin", std::string(reinterpret_cast<const char*>(floats.data()), 4 * floats.size()));
    const tools::PointTable table = tools::readCloud("a.bin");
    ASSERT_EQ(table.size(), 6000U) << width;
    EXPECT_EQ(table.position(5999).cast<float>(), (*scan)[5999].getVector3fMap());
  }
}

TEST_F(Exports, LongStampsAreKeptAndCoordinatesAreFloatsUnlessTheyNeedMore)
{
  save("a.csv", "x,y,z,t\n1.5,2.25,3.1,1700000000123456789\n");
  EXPECT_TRUE(
      mentions(contentOf(convert(convert("a.csv", "a.pcd"), "b.csv")), "1700000000123456789"));
  Cloud loaded;
  ASSERT_EQ(io::loadPCDFile("a.pcd", loaded), 0);
  EXPECT_EQ(loaded.at(0).z, 3.1F);
  save("far.csv", "x,y,z\n451234.567,5412345.678,3\n");
  EXPECT_EQ(tools::readCloud(convert("far.csv", "far.pcd")).position(0).y(), 5412345.678);
}

TEST_F(Exports, ColoursNormalsPoseAndShapeSurviveForPcl)
{
  PointCloud<PointXYZRGBNormal> cloud(2, 2, PointXYZRGBNormal(1, 2, 3, 255, 128, 7, 0, 0.6F, 0.8F));
  cloud.sensor_origin_ << 20, 5, 1, 0;
  cloud.sensor_orientation_ = Eigen::Quaternionf(0.6F, 0, 0, 0.8F);
  io::savePCDFileBinary("a.pcd", cloud);
  const auto expect_point = [&](const PointCloud<PointXYZRGBNormal>& loaded) {
    ASSERT_EQ(loaded.size(), 4U);
    EXPECT_EQ(loaded[3].getRGBVector3i(), Eigen::Vector3i(255, 128, 7));
    EXPECT_EQ(loaded[3].getNormalVector3fMap(), cloud[3].getNormalVector3fMap());
  };
  PointCloud<PointXYZRGBNormal> loaded;
  ASSERT_EQ(io::loadPLYFile(convert("a.pcd", "a.ply"), loaded), 0);
  expect_point(loaded);
  EXPECT_EQ(loaded.height, 2U);
  ASSERT_EQ(io::loadPCDFile(convert(convert("a.pcd", "a.csv"), "b.pcd"), loaded), 0);
  expect_point(loaded);
  ASSERT_EQ(io::loadPCDFile(convert("a.ply", "c.pcd"), loaded), 0);
  expect_point(loaded);
  EXPECT_EQ(loaded.height, 2U);
  EXPECT_EQ(loaded.sensor_origin_, cloud.sensor_origin_);
  EXPECT_LT(loaded.sensor_orientation_.angularDistance(cloud.sensor_orientation_), 1e-3);
}

TEST_F(Exports, AWorldPoseInTheViewpointIsNotTakenForTheSensor)
{
  const Cloud::Ptr scan = streetScan(0);
  scan->sensor_origin_ << 120, -40, 2, 0;
  io::savePCDFileBinary("ros.pcd", *scan);
  EXPECT_TRUE(tools::loadScan("ros.pcd").sensor.origin.isZero());
  const Cloud::Ptr placed = moved(*scan, poseAt({120, -40, 2}));
  placed->sensor_origin_ = scan->sensor_origin_;
  io::savePCDFileBinary("placed.pcd", *placed);
  EXPECT_EQ(tools::loadScan("placed.pcd").sensor.origin, Eigen::Vector3d(120, -40, 2));
}

} // namespace
} // namespace pcl::spherical_shadow::testing
