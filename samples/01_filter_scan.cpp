// Removes the shadowed points of a scan, and lists the voxels that remain.
// Usage: 01_filter_scan [SCAN]
#include "sample_scans.h"

#include <pcl/filters/spherical_shadow_filter.h>

#include <cstdio>

int main(int argc, char** argv)
{
  using pcl::spherical_shadow::kDegree;
  const Cloud::Ptr scan = loadOrSimulate(argc, argv, 1, 1).clouds[0];

  pcl::SphericalShadowFilter<pcl::PointXYZ> filter;
  filter.setAngularResolution(7.2 * kDegree, 7.2 * kDegree); // these are the defaults
  filter.setJumpThreshold(0.2);
  filter.setMinClusterSize(50);
  filter.setInputCloud(scan);
  Cloud kept;
  filter.filter(kept);

  std::printf("azimuth (deg)    elevation (deg)  range (m)       points\n");
  for (const pcl::spherical_shadow::Voxel& voxel : filter.getVoxels()) {
    std::printf("%6.1f to %6.1f  %5.1f to %5.1f  %5.1f to %5.1f  %6zu\n",
                voxel.azimuth_min / kDegree, voxel.azimuth_max / kDegree,
                voxel.elevation_min / kDegree, voxel.elevation_max / kDegree, voxel.range_min,
                voxel.range_max, voxel.point_count);
  }
  std::printf("kept %zu of %zu points in %zu voxels\n", kept.size(), scan->size(),
              filter.getVoxels().size());
  return kept.empty() ? 1 : 0;
}
