// Sums of points by cell, from which the Cartesian grid makes its patches.
#pragma once

#include "grid/cell_table.h"
#include "grid/moments.h"

#include <functional>
#include <vector>

namespace pcl::spherical_shadow {

struct SummedCell {
  CellKey key = kNoCell;
  MomentSums sums;
};

/// The sums take far more memory than the points of a sparse map, so a large cloud is summed one
/// tile at a time. That also keeps them in the cache. The object's memory is reused between calls.
class CellSums {
public:
  using Visit = std::function<void(std::size_t level, const std::vector<SummedCell>& cells)>;

  /// Level 0 has the unit cells of `frame`, and each level doubles them. Every filled cell is
  /// visited once, with its offsets from `origin`.
  void forEachLevel(const PointView& points, const kernels::GridFrame& frame,
                    const Eigen::Vector3d& origin, std::size_t levels, const Visit& visit);

private:
  void sortIntoTiles(const PointView& points, const kernels::GridFrame& frame, std::size_t levels);
  PointView gatherTile(const PointView& points, std::size_t tile);
  void sum(const PointView& points, const kernels::GridFrame& frame, const Eigen::Vector3d& origin);
  void mergeIntoParents();

  CellTable table_;
  std::vector<SummedCell> cells_;
  std::vector<std::uint32_t> tile_ends_;
  std::vector<std::uint32_t> points_by_tile_;
  PackedPoints tile_;
};

} // namespace pcl::spherical_shadow
