#pragma once

#include <pcl/spherical_shadow/export.h>
#include <pcl/spherical_shadow/options.h>
#include <pcl/spherical_shadow/point_view.h>
#include <pcl/spherical_shadow/voxel.h>

#include <cstdint>
#include <memory>
#include <vector>

namespace pcl::spherical_shadow {

class SphericalGrid;
struct WedgeRules;

/** \brief The truncated voxels of one scan. It never changes, so it can be shared freely. */
class PCL_SPHERICAL_SHADOW_EXPORT ShadowGrid {
public:
  using ConstPtr = std::shared_ptr<const ShadowGrid>;

  /** \brief In place of a voxel's index: the point is in no voxel. */
  static constexpr std::int32_t kOutside = -1;

  /** \throws std::invalid_argument naming the option or sensor pose that makes no sense. */
  ShadowGrid(const PointView& points, const SensorFrame& sensor, const ShadowOptions& options);

  /** \brief With the parameters that `options` leaves unset chosen from the scan. The jump
   * threshold then grows with range, and the poles are turned out of view. */
  static ShadowGrid fittedTo(const PointView& points, const SensorFrame& sensor,
                             const GridOptions& options);

  /** \brief For each point, the index in voxels() of the voxel that holds it, or kOutside. */
  std::vector<std::int32_t> locate(const PointView& points) const;

  const std::vector<Voxel>& voxels() const { return voxels_; }
  const SensorFrame& sensor() const { return sensor_; }
  const ShadowOptions& options() const { return options_; }

  /** \brief For the core's own use. */
  const SphericalGrid& internals() const { return *grid_; }

private:
  ShadowGrid() = default;
  void build(const PointView& points, const SensorFrame& sensor, const WedgeRules& rules);

  SensorFrame sensor_;
  ShadowOptions options_;
  std::shared_ptr<const SphericalGrid> grid_;
  std::vector<Voxel> voxels_;
};

} // namespace pcl::spherical_shadow
