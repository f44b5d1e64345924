// Finds scans in a map with no pose to start from, tracks them, and recovers when carried away.
// Usage: 05_localize_in_map [MAP SCAN...]
#include "sample_scans.h"

#include <pcl/common/transforms.h>
#include <pcl/filters/voxel_grid.h>
#include <pcl/registration/icet.h>

#include <cstdio>
#include <limits>
#include <optional>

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
  // Before the last scan, someone picks the sensor up and puts it down facing backwards.
  pcl::transformPointCloud(*clouds.back(), *clouds.back(),
                           Eigen::Affine3f(Eigen::AngleAxisf(3.0F, Eigen::Vector3f::UnitZ())));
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

  // A copy shares the prepared map, and what the search builds from it.
  pcl::ICETRegistration<pcl::PointXYZ> finder = icet;
  constexpr double kAnywhere = std::numeric_limits<double>::infinity();
  finder.setSearchRange(kAnywhere, kAnywhere);

  std::optional<Eigen::Matrix4f> last_pose;
  int lost = 0;
  for (std::size_t index = 1; index < clouds.size(); ++index) {
    Cloud aligned;
    if (last_pose) {
      icet.setInputSource(clouds[index]);
      icet.align(aligned, *last_pose);
    }
    const bool is_tracked = last_pose && icet.hasConverged();
    if (!is_tracked) {
      std::printf("searching the whole map\n");
      finder.setInputSource(clouds[index]);
      finder.align(aligned);
    }
    pcl::ICETRegistration<pcl::PointXYZ>& match = is_tracked ? icet : finder;
    if (!match.hasConverged()) {
      std::printf("scan %zu is lost: %s\n", index, match.getStatusMessage().c_str());
      ++lost;
      continue;
    }
    const Eigen::Matrix4f pose = match.getFinalTransformation();
    last_pose = pose;
    std::printf("scan %zu is at %.3f %.3f %.3f m, +-%.1f mm, with %zu unobservable directions\n",
                index, pose(0, 3), pose(1, 3), pose(2, 3),
                1000 * std::sqrt(match.getCovariance().topLeftCorner<3, 3>().trace()),
                match.getUnobservableDirections().size());
  }
  return lost == 0 ? 0 : 1;
}
