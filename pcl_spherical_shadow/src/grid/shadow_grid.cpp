#include "grid/spherical_grid.h"
#include "grid/validation.h"

#include <pcl/spherical_shadow/shadow_grid.h>

namespace pcl::spherical_shadow {

ShadowGrid::ShadowGrid(const PointView& points, const SensorFrame& sensor,
                       const ShadowOptions& options)
    : sensor_(sensor), options_(options)
{
  validate(options);
  validate(sensor);
  // A grid is new for each scan, but its scratch memory need not be.
  thread_local WedgeBuffers buffers;
  const auto grid = std::make_shared<SphericalGrid>();
  grid->build(points, sensor, {options}, GridOptions().min_points_per_voxel, 1, buffers);
  voxels_.reserve(grid->patches().size());
  for (std::size_t index = 0; index < grid->patches().size(); ++index) {
    voxels_.push_back(grid->voxel(index));
  }
  grid_ = grid;
}

std::vector<std::int32_t> ShadowGrid::locate(const PointView& points) const
{
  return grid_->locate(points);
}

} // namespace pcl::spherical_shadow
