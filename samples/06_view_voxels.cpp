// Shows a scan's truncated voxels and their two-sigma ellipsoids in a PCLVisualizer.
// Usage: 06_view_voxels [SCAN]. With SCREENSHOT=FILE.png set, it saves a picture and exits.
#include "sample_scans.h"

#include <pcl/filters/spherical_shadow_filter.h>
#include <pcl/visualization/pcl_visualizer.h>

#include <Eigen/Eigenvalues>

#include <iostream>

using pcl::spherical_shadow::Voxel;

/// Four sides of a voxel, which as a wire frame show all its edges.
void addSides(const Voxel& voxel, const pcl::spherical_shadow::SensorFrame& sensor, Cloud& corners,
              std::vector<pcl::Vertices>& sides)
{
  const auto first = static_cast<pcl::index_t>(corners.size());
  for (unsigned int index = 0; index < 8; ++index) {
    corners.emplace_back().getVector3fMap() = voxel.corner(index, sensor).cast<float>();
  }
  for (const pcl::index_t side : {first, first + 4}) { // bottom and top
    sides.emplace_back().vertices = {side, side + 1, side + 3, side + 2};
  }
  for (const pcl::index_t side : {first, first + 2}) { // right and left
    sides.emplace_back().vertices = {side, side + 1, side + 5, side + 4};
  }
}

void addEllipsoid(const Voxel& voxel, const std::string& id,
                  pcl::visualization::PCLVisualizer& viewer)
{
  const Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> axes(voxel.covariance);
  const Eigen::Vector3d radii = 2 * axes.eigenvalues().cwiseMax(1e-6).cwiseSqrt();
  Eigen::Isometry3d pose{Eigen::Translation3d(voxel.mean)};
  pose.linear() = axes.eigenvectors() * axes.eigenvectors().determinant();
  viewer.addEllipsoid(pose, radii[0], radii[1], radii[2], id);
  viewer.setShapeRenderingProperties(pcl::visualization::PCL_VISUALIZER_COLOR, 1.0, 0.6, 0.1, id);
}

int main(int argc, char** argv)
{
  const Cloud::Ptr scan = loadOrSimulate(argc, argv, 1, 1).clouds[0];
  if (std::getenv("DISPLAY") == nullptr) {
    std::cerr << "There is no display. pcl_spherical_shadow_filter --plot needs none.\n";
    return 2;
  }
  pcl::SphericalShadowFilter<pcl::PointXYZ> filter;
  filter.setInputCloud(scan);
  pcl::Indices kept;
  filter.filter(kept);

  pcl::visualization::PCLVisualizer viewer("Truncated voxels");
  const Cloud::Ptr corners(new Cloud);
  std::vector<pcl::Vertices> sides;
  for (const Voxel& voxel : filter.getVoxels()) {
    addSides(voxel, filter.getGrid()->sensor(), *corners, sides);
    addEllipsoid(voxel, std::to_string(corners->size()), viewer);
  }
  viewer.addPolygonMesh<pcl::PointXYZ>(corners, sides, "voxels");
  viewer.getCloudActorMap()->at("voxels").actor->GetProperty()->SetRepresentationToWireframe();
  viewer.setPointCloudRenderingProperties(pcl::visualization::PCL_VISUALIZER_COLOR, 0.3, 0.7, 1.0,
                                          "voxels");
  viewer.addPointCloud(scan, "scan");
  viewer.setCameraPosition(-28, -14, 24, 0, 0, -2, 0, 0, 1);
  if (const char* screenshot = std::getenv("SCREENSHOT")) {
    viewer.saveScreenshot(screenshot);
  } else {
    viewer.spin();
  }
  return 0;
}
