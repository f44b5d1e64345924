// Tracks scans in a map that is prepared once.
// Usage: 05_localize_in_map [MAP SCAN...], with the first scan near the map's origin
#include "sample_scans.h"

#include <pcl/common/transforms.h>
#include <pcl/filters/voxel_grid.h>
#include <pcl/registration/icet.h>

#include <cstdio>

/// Merges every other simulated scan into a map, and puts that before the remaining scans.
std::vector<Cloud::Ptr> makeMapAndScans(const SampleScans& simulated)
{
  const Cloud::Ptr merged(new Cloud);
  std::vector<Cloud::Ptr> clouds{Cloud::Ptr(new Cloud)};
  for (std::size_t index = 0; index + 1 < simulated.clouds.size(); index += 2) {
    Cloud placed;
    pcl::transformPointCloud(*simulated.clouds[index], placed, simulated.truth[index]);
    *merged += placed;
    clouds.push_back(simulated.clouds[index + 1]);
  }
  pcl::VoxelGrid<pcl::PointXYZ> thinning;
  thinning.setLeafSize(0.2F, 0.2F, 0.2F);
  thinning.setInputCloud(merged);
  thinning.filter(*clouds[0]);
  return clouds;
}

int main(int argc, char** argv)
{
  const SampleScans input = loadOrSimulate(argc, argv, 2, 10);
  const std::vector<Cloud::Ptr> clouds =
      input.truth.empty() ? input.clouds : makeMapAndScans(input);

  pcl::ICETRegistration<pcl::PointXYZ> icet;
  icet.setInputTarget(clouds[0]); // the only step whose cost depends on the map's size
  std::printf("map of %zu points, on a %s grid\n", clouds[0]->size(),
              toString(icet.getGridChoice().type));

  Eigen::Matrix4f pose = Eigen::Matrix4f::Identity();
  int lost = 0;
  for (std::size_t index = 1; index < clouds.size(); ++index) {
    icet.setInputSource(clouds[index]);
    Cloud aligned;
    icet.align(aligned, pose);
    if (!icet.hasConverged()) {
      std::printf("scan %zu is lost: %s\n", index, icet.getStatusMessage().c_str());
      ++lost;
      continue;
    }
    pose = icet.getFinalTransformation();
    std::printf("scan %zu is at %.3f %.3f %.3f m, +-%.1f mm, with %zu unobservable directions\n",
                index, pose(0, 3), pose(1, 3), pose(2, 3),
                1000 * std::sqrt(icet.getCovariance().topLeftCorner<3, 3>().trace()),
                icet.getUnobservableDirections().size());
  }
  return lost == 0 ? 0 : 1;
}
