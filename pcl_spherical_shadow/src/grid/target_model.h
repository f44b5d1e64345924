#pragma once

#include "grid/cartesian_grid.h"
#include "grid/noise_model.h"
#include "grid/sampling.h"
#include "grid/spherical_grid.h"

#include <pcl/spherical_shadow/matcher.h>

namespace pcl::spherical_shadow {

/// Scratch memory of both kinds of grid.
struct GridBuffers {
  WedgeBuffers wedges;
  CellBuffers cells;
};

/// A target's voxels: nested cubes for the coarse search, and the grid for the final solve.
class TargetModel {
public:
  /// `sample` is a sample of the target. The options must be valid.
  void build(const TargetInput& target, const Sample& sample, int threads, GridBuffers& buffers);

  const GridChoice& choice() const { return choice_; }
  Method method() const { return method_; }
  const NoiseModel& noise() const { return noise_; }

  const CartesianGrid& searchGrid() const { return search_cubes_; }
  /// The level of searchGrid() whose cells are one scale wide.
  std::size_t unitLevel() const { return unit_level_; }

  /// The source's moments in the voxels of the final grid.
  void match(const PointView& source, const Eigen::Isometry3d& pose, int threads,
             GridBuffers& buffers, std::vector<VoxelMatch>& matches) const;

  /// In how many of those voxels each point counts.
  double coverings() const { return static_cast<double>(std::max<std::size_t>(1, cubes_.size())); }

  /// Whether the point is in this voxel of the final grid. For the paper's method only.
  bool contains(const Patch& voxel, const Eigen::Vector3d& point) const;

private:
  void buildSearchCubes(const PointView& points, const Sample& sample, double resolution,
                        int threads, CellBuffers& buffers);
  void buildWedges(const TargetInput& target, const Sample& sample, int threads,
                   WedgeBuffers& buffers);
  void buildCubes(const TargetInput& target, const Sample& sample, int threads,
                  CellBuffers& buffers);
  /// A deviation, known before the final grid is.
  double roughNoise() const;
  const std::vector<Patch>& unitPatches() const
  {
    return search_cubes_.levels()[unit_level_].patches;
  }

  GridChoice choice_;
  Method method_ = Method::Robust;
  CartesianGrid search_cubes_;
  std::size_t unit_level_ = 0;
  SphericalGrid wedges_;
  std::vector<CartesianGrid> cubes_; // empty if the wedges are the final grid
  NoiseModel noise_;
};

} // namespace pcl::spherical_shadow
