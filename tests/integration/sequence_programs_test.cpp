// Sequences, as a user runs them.
#include "io/cloud_file.h"
#include "support/programs.h"

namespace pcl::spherical_shadow::testing {
namespace {

TEST_F(Programs, DeskewedWalkIsSummedUpAgainstItsReference)
{
  ASSERT_EQ(run("pcl_simulate_lidar walker w --sweeps --seed 3 --frames 9"), 0) << err;
  ASSERT_EQ(run("pcl_icet w --deskew --local-map --first 1 --count 7 --reference w/poses.txt "
                "--json --map w/map.pcd --plot p.svg"),
            0)
      << err;
  const Json report = Json::parse(out);
  EXPECT_EQ(report["summary"]["scans"], 7);
  EXPECT_EQ(report["summary"]["files"].size(), 2U);
  EXPECT_EQ(report["steps"][0]["source"], "w/01.pcd");
  EXPECT_LT(report["drift"]["final_metres"], 0.02);
  EXPECT_TRUE(mentions(contentOf("p.svg"), "reference"));

  ASSERT_EQ(run("pcl_icet w --deskew --stride 2 --json"), 0) << err;
  EXPECT_EQ(Json::parse(out)["summary"]["scans"], 5) << "the map is no scan";
  ASSERT_EQ(run("pcl_icet_closure w --deskew --span 4 --json"), 0) << err;
  const Json closure = Json::parse(out);
  EXPECT_EQ(closure["closed"].get<int>() + closure["skipped"].get<int>(), 5);
  EXPECT_LT(closure["worst_ratio"], 2.5);
}

TEST_F(Programs, FindKittisFolderAndTakeTimesFromNames)
{
  simulate("street s --frames 3");
  std::filesystem::create_directories("k/velodyne");
  for (const std::string number : {"0", "1", "2"}) {
    std::filesystem::rename("s/0" + number + ".pcd", "k/velodyne/1700000000" + number + "50.pcd");
  }
  save("k/times.txt", "5\n6\n7\n");
  ASSERT_EQ(run("pcl_icet k --trajectory t.tum"), 0) << err;
  EXPECT_TRUE(mentions(contentOf("t.tum"), "\n1700000000.150"));
  ASSERT_EQ(run("pcl_icet k --trajectory t.tum --times k/times.txt"), 0) << err;
  EXPECT_TRUE(mentions(contentOf("t.tum"), "\n6 "));
}

TEST_F(Programs, ASignalEndsASequenceWithItsWorkSaved)
{
  simulate("street s --frames 2");
  std::string list;
  for (int repeat = 0; repeat < 20000; ++repeat) {
    list += "s/00.pcd\ns/01.pcd\n";
  }
  save("list", list);
  const std::string command = "pcl_icet @list --trajectory t.txt";
  run(command + " | head -n 3");
  EXPECT_GE(linesOf("t.txt"), 3);
  EXPECT_LT(linesOf("t.txt"), 40000);
  std::filesystem::remove("t.txt");
  EXPECT_EQ(run(command + " >log & until grep -q 01.pcd log; do sleep 0.1; done; kill $!; wait $!"),
            143);
  EXPECT_GE(linesOf("t.txt"), 2);
}

TEST_F(Programs, AFailedWriteIsNamedAndCostsNoOtherOutput)
{
  simulate("street s --frames 3");
  run("pcl_icet --version; trap '' XFSZ; ulimit -f 100; '" PROGRAM_FOLDER
      "'/pcl_icet s --map m.pcd --covariances c.csv --plot p.svg");
  EXPECT_TRUE(mentions(err, "m.pcd: File too large"));
  EXPECT_FALSE(std::filesystem::exists("m.pcd"));
  EXPECT_EQ(linesOf("c.csv"), 4);
  EXPECT_EQ(run("pcl_icet s/00.pcd " + save("a.bag", "#ROSBAG V2.0").string()), 2);
  EXPECT_TRUE(mentions(err, "ROS"));
}

TEST_F(Programs, NameABlindDirectionAndCropByRange)
{
  simulate("tunnel t");
  EXPECT_EQ(run("pcl_icet t"), 0);
  EXPECT_EQ(out.find("10000"), std::string::npos) << out;
  EXPECT_TRUE(mentions(out, "along x"));
  EXPECT_EQ(run("pcl_icet t --min-range 500"), 2);
}

} // namespace
} // namespace pcl::spherical_shadow::testing
