// From the core's points to PCL's.
#pragma once

#include <pcl/spherical_shadow/point_view.h>

#include <pcl/common/common.h>
#include <pcl/filters/voxel_grid.h>
#include <pcl/point_types.h>

namespace pcl::spherical_shadow::tools {

using Cloud = PointCloud<PointXYZ>;

/// Without the points that are no return, which PCL's matchers cannot take.
inline Cloud::Ptr returnsOf(const PointView& points)
{
  Cloud::Ptr cloud(new Cloud);
  cloud->reserve(points.size);
  for (std::size_t i = 0; i < points.size; ++i) {
    if (isReturn(points[i])) {
      cloud->emplace_back(points[i][0], points[i][1], points[i][2]);
    }
  }
  return cloud;
}

/// A leaf of 0 leaves the cloud as it is.
inline Cloud::Ptr thinned(const Cloud::Ptr& cloud, double leaf)
{
  if (leaf <= 0.0 || cloud->empty()) {
    return cloud;
  }
  // VoxelGrid thins nothing if the bounding box has 2^31 cells, as one stray point can cause.
  Eigen::Vector4f min;
  Eigen::Vector4f max;
  getMinMax3D(*cloud, min, max);
  const Eigen::Array3d cells = (max - min).head<3>().cast<double>().array() / leaf + 2.0;
  if (Eigen::Index axis = 0; cells.prod() > 2e9 && cells.maxCoeff(&axis) < 1e6) {
    const double cut = std::round((min[axis] + max[axis]) / 2 / leaf) * leaf;
    const std::array<Cloud::Ptr, 2> halves{Cloud::Ptr(new Cloud), Cloud::Ptr(new Cloud)};
    for (const PointXYZ& point : *cloud) {
      halves[point.data[axis] < cut ? 0 : 1]->push_back(point);
    }
    return (*thinned(halves[0], leaf) + *thinned(halves[1], leaf)).makeShared();
  }
  VoxelGrid<PointXYZ> grid;
  grid.setLeafSize(Eigen::Vector4f::Constant(static_cast<float>(leaf)));
  grid.setInputCloud(cloud);
  Cloud::Ptr result(new Cloud);
  grid.filter(*result);
  return result;
}

} // namespace pcl::spherical_shadow::tools
