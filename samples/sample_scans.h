// Gives the samples their input. In your own program, use pcl::io or your lidar's driver.
#pragma once

#include <pcl/point_cloud.h>
#include <pcl/point_types.h>

#include <vector>

using Cloud = pcl::PointCloud<pcl::PointXYZ>;

struct SampleScans {
  std::vector<Cloud::Ptr> clouds;
  /// Each scan's true pose in the first one's frame. Empty for scans from files.
  std::vector<Eigen::Matrix4d> truth;
};

/// The files or the folder on the command line, or else `simulated` scans along a street.
/// Exits with a message if a file is unreadable, or if there are fewer than `fewest`.
SampleScans loadOrSimulate(int argc, char** argv, std::size_t fewest, int simulated);
