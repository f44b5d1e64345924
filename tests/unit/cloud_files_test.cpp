#include "io/cloud_file.h"
#include "io/scan.h"
#include "io/scan_list.h"
#include "support/fixtures.h"
#include "support/scratch_folder.h"

#include <pcl/io/pcd_io.h>
#include <pcl/io/ply_io.h>

namespace pcl::spherical_shadow::testing {
namespace {

class CloudFiles : public InScratchFolder {
protected:
  static std::string pcdHeader(const std::string& points, const std::string& encoding,
                               const std::string& size = "4")
  {
    return "VERSION 0.7\nFIELDS x y z\nSIZE " + size + " " + size + " " + size +
           "\nTYPE F F F\nCOUNT 1 1 1\nWIDTH " + points + "\nHEIGHT 1\nPOINTS " + points +
           "\nDATA " + encoding + "\n";
  }

  static std::string refusalOf(const tools::Path& path)
  {
    try {
      tools::readCloud(path);
    } catch (const tools::InputError& error) {
      return error.what();
    }
    return "it was read";
  }

  static PointCloud<PointXYZINormal> richCloud()
  {
    PointCloud<PointXYZINormal> cloud(20, 2);
    for (std::size_t i = 0; i < cloud.size(); ++i) {
      cloud[i] = PointXYZINormal(0.25F * static_cast<float>(i), -1.5F, 3.0F, static_cast<float>(i),
                                 1.0F, 0.0F, 0.0F);
    }
    return cloud;
  }

  static void expectRichCloud(const tools::PointTable& table)
  {
    ASSERT_EQ(table.size(), 40U);
    EXPECT_EQ(table.position(39), Eigen::Vector3d(9.75, -1.5, 3.0));
    const auto intensity =
        std::find_if(table.fields().begin(), table.fields().end(),
                     [](const tools::Field& field) { return field.name == "intensity"; });
    ASSERT_NE(intensity, table.fields().end());
    EXPECT_EQ(intensity->load(table.point(39) + intensity->offset), 39.0);
  }
};

TEST_F(CloudFiles, WhatPclWritesIsRead)
{
  io::savePCDFileASCII("text.pcd", richCloud());
  io::savePCDFileBinary("binary.PCD", richCloud());
  io::savePCDFileBinaryCompressed("compressed.pcd", richCloud());
  io::savePLYFileASCII("text.ply", richCloud());
  io::savePLYFileBinary("binary.Ply", richCloud());
  for (const char* name : {"text.pcd", "binary.PCD", "compressed.pcd", "text.ply", "binary.Ply"}) {
    SCOPED_TRACE(name);
    expectRichCloud(tools::readCloud(name));
  }
}

TEST_F(CloudFiles, WhatIsWrittenIsReadBackAlsoByPcl)
{
  io::savePCDFileBinary("in.pcd", richCloud());
  const tools::PointTable table = tools::readCloud("in.pcd");
  for (const char* name : {"out.pcd", "out.ply", "out.csv"}) {
    SCOPED_TRACE(name);
    expectRichCloud(tools::readCloud(save(name, tools::formatCloud(table, name))));
  }
  PointCloud<PointXYZINormal> from_pcd;
  PointCloud<PointXYZINormal> from_ply;
  ASSERT_EQ(io::loadPCDFile("out.pcd", from_pcd), 0);
  ASSERT_EQ(io::loadPLYFile("out.ply", from_ply), 0);
  EXPECT_EQ(from_pcd.at(19, 1).intensity, 39.0F);
  EXPECT_EQ(from_ply.at(39).x, 9.75F);
}

TEST_F(CloudFiles, KittiHoldsIntensityAndRefusesToDropMore)
{
  PointCloud<PointXYZI> plain;
  copyPointCloud(richCloud(), plain);
  io::savePCDFileBinary("plain.pcd", plain);
  expectRichCloud(
      tools::readCloud(save("a.bin", tools::formatCloud(tools::readCloud("plain.pcd"), "a.bin"))));
  io::savePCDFileBinary("rich.pcd", richCloud());
  EXPECT_THROW(tools::formatCloud(tools::readCloud("rich.pcd"), "a.bin"), tools::InputError);
}

TEST_F(CloudFiles, TextAsProgramsExportIt)
{
  const std::vector<std::pair<std::string, std::string>> files{
      {"plain.xyz", "1.5 2 3\n4 5 -6.25"},
      {"tabs.TXT", "1.5\t2\t3\t9\r\n4\t5\t-6.25\t9\r\n\r\n"},
      {"header.csv", "\xEF\xBB\xBF\"id\",\"Z\",\"X\",\"Y\"\n7,3,1.5,2\n8,-6.25,4,5\n"},
      {"german.csv", "x;y;z\n1,5;2;3\n4;5;-6,25\n"},
      {"quoted.csv", "\"1,5\",2,3\n4,5,\"-6,25\"\n"},
      {"cloudcompare.asc", "//X Y Z\n1.5e0 +2 3\n4 5 -6.25\n"},
      {"windows.pcd", "# made by hand\r\nFIELDS x y z\r\nSIZE 8 8 8\r\nTYPE F F F\r\nWIDTH "
                      "0\r\nHEIGHT 0\r\nPOINTS 2\r\nDATA ascii\r\n1.5 2 3\r\n4 5 -6.25\r\n"}};
  for (const auto& [name, content] : files) {
    const tools::PointTable table = tools::readCloud(save(name, content));
    ASSERT_EQ(table.size(), 2U) << name;
    EXPECT_EQ(table.position(0), Eigen::Vector3d(1.5, 2, 3)) << name;
    EXPECT_EQ(table.position(1), Eigen::Vector3d(4, 5, -6.25)) << name;
  }
}

TEST_F(CloudFiles, PclsPaddedPointsAndTwoColumnsAreRecognised)
{
  PointCloud<PointXYZI> plain;
  copyPointCloud(richCloud(), plain);
  std::vector<float> padded;
  for (const PointXYZI& point : plain) {
    padded.insert(padded.end(),
                  {point.x, point.y, point.z, 1.0F, point.intensity, 0.0F, 0.0F, 0.0F});
  }
  std::string bytes(padded.size() * sizeof(float), '\0');
  std::memcpy(bytes.data(), padded.data(), bytes.size());
  expectRichCloud(tools::readCloud(save("padded.bin", bytes)));
  for (const char* text : {"x,y\n1,2\n3,4\n5,6\n", "1 2\n3 4\n5 6\n"}) {
    EXPECT_EQ(tools::loadScan(save("flat.csv", text)).points.at(1),
              (std::array<float, 4>{3, 4, 0, 0}));
  }
}

TEST_F(CloudFiles, SurveyFormatsGetAConverterAndThePointAtTheLocalOriginStays)
{
  for (const char* name : {"a.las", "a.laz", "a.e57"}) {
    EXPECT_TRUE(mentions(refusalOf(save(name, "LASF")), "CloudCompare"));
  }
  const tools::Scan scan = tools::loadScan(
      save("utm.csv", "500000,5400000,300\n500001,5400001,301\n500002,5400002,302\n"));
  for (const std::array<float, 4>& point : scan.points) {
    EXPECT_TRUE(isReturn(point.data()));
  }
}

TEST_F(CloudFiles, UtmCoordinatesLoseNoPrecision)
{
  const Eigen::Vector3d far(451234.5678, 5412345.6789, 312.3456);
  const tools::Scan scan = tools::loadScan(
      save("utm.pcd", pcdHeader("1", "ascii", "8") + "451234.5678 5412345.6789 312.3456\n"));
  EXPECT_LT((Eigen::Vector3f(scan.points.at(0).data()).cast<double>() + scan.offset - far).norm(),
            1e-6);
  for (const char* name : {"out.pcd", "out.ply", "out.csv", "out.xyz"}) {
    EXPECT_EQ(tools::readCloud(save(name, tools::formatCloud(scan.table, name))).position(0), far)
        << name;
  }
  EXPECT_THROW(tools::formatCloud(scan.table, "float.bin"), tools::InputError);
}

TEST_F(CloudFiles, BrokenFilesAreRefusedByNameAndCause)
{
  io::savePCDFileBinaryCompressed("whole.pcd", richCloud());
  const std::string compressed = contentOf("whole.pcd");
  const std::string ply = "ply\nformat binary_little_endian 1.0\nelement vertex 90\nproperty float "
                          "x\nproperty float y\nproperty float z\nend_header\n";
  const std::vector<std::array<std::string, 3>> files{
      {"empty.pcd", "", "empty"},
      {"short.pcd", pcdHeader("1000", "binary") + "abcdefghijkl", "truncated"},
      {"short_text.pcd", pcdHeader("3", "ascii") + "1.000 2.000 3.000\n4.000 5.000 6.000\n",
       "truncated"},
      {"short_compressed.pcd", compressed.substr(0, compressed.find("binary_compressed") + 40),
       "truncated"},
      {"huge.pcd", pcdHeader("4000000000", "binary"), "limit"},
      {"letters.pcd", pcdHeader("1", "ascii") + "1 two 3\n", "two"},
      {"page.pcd", "<html><body>Not found</body></html>", "PCD"},
      {"short.ply", ply + "abcd", "truncated"},
      {"page.ply", "<html></html>", "PLY"},
      {"odd.bin", std::string(35, '\1'), "16"},
      {"prose.csv", "nothing,to,see\nin,this,file\n", "number"},
      {"cloud.las", "LASF", "extension"}};
  for (const auto& [name, content, cause] : files) {
    const std::string refusal = refusalOf(save(name, content));
    EXPECT_TRUE(mentions(refusal, name));
    EXPECT_TRUE(mentions(refusal.substr(refusal.find(": ") + 1), cause));
  }
  EXPECT_TRUE(mentions(refusalOf("missing.pcd"), "No such file"));
}

TEST_F(CloudFiles, FoldersAreInNaturalOrderAndListsInTheirOwn)
{
  for (const char* name : {"scan10.pcd", "scan9.PCD", "scan1.pcd", "poses.txt"}) {
    save(name, "");
  }
  EXPECT_EQ(tools::listScans({"."}),
            (std::vector<tools::Path>{"./scan1.pcd", "./scan9.PCD", "./scan10.pcd"}));
  save("list", "# backwards\r\nscan10.pcd\r\n\r\nscan1.pcd\r\n");
  EXPECT_EQ(tools::listScans({"@list"}), (std::vector<tools::Path>{"scan10.pcd", "scan1.pcd"}));
}

TEST_F(RealScans, EveryFileLoads)
{
  int loaded = 0;
  for (const std::filesystem::directory_entry& entry :
       std::filesystem::recursive_directory_iterator(dataFolder())) {
    const std::string folder = entry.path().parent_path().filename().string();
    if (tools::isCloud(entry.path()) && entry.path().extension() != ".txt" &&
        folder != "pose-files") {
      const std::size_t fewest = folder.rfind("laser", 0) == 0 ? 100 : 300; // one has 180 beams
      EXPECT_GT(tools::returnsOf(tools::loadScan(entry.path()).view())->size(), fewest)
          << entry.path();
      ++loaded;
    }
  }
  EXPECT_GT(loaded, 0);
}

} // namespace
} // namespace pcl::spherical_shadow::testing
