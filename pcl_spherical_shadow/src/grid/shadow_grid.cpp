#include "cloud/scan_pattern.h"
#include "grid/wedge_rules.h"
#include "validation.h"

#include <pcl/spherical_shadow/shadow_grid.h>

namespace pcl::spherical_shadow {

ShadowGrid::ShadowGrid(const PointView& points, const SensorFrame& sensor,
                       const ShadowOptions& options)
{
  validate(sensor);
  build(points, sensor, {options});
}

ShadowGrid ShadowGrid::fittedTo(const PointView& points, const SensorFrame& sensor,
                                const GridOptions& options)
{
  validate(options);
  validate(sensor);
  Sample sample;
  takeSample(points, tuning::kTargetSample, 1, sample);
  const SensorFrame turned = withPolesOutOfView(sample, sensor);
  ShadowGrid grid;
  grid.build(points, turned,
             sample.points.empty()
                 ? WedgeRules{options.overPaperParameters()}
                 : chooseWedgeRules(sample, turned, options, options.resolution, 0.0));
  return grid;
}

void ShadowGrid::build(const PointView& points, const SensorFrame& sensor, const WedgeRules& rules)
{
  validate(rules.shadow);
  sensor_ = sensor;
  options_ = rules.shadow;
  // A grid is new for each scan, but its scratch memory need not be.
  thread_local WedgeBuffers buffers;
  const auto grid = std::make_shared<SphericalGrid>();
  grid->build(points, sensor, rules, GridOptions().min_points_per_voxel, 1, buffers);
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
