#pragma once

#include "grid/block_sort.h"
#include "grid/cube_block.h"

#include <functional>
#include <memory>

namespace pcl::spherical_shadow {

/// Scratch memory for summing a source, kept between calls.
struct CubeSums {
  struct Visit {
    const CubeBlock* block;
    std::size_t first; // of its sums: one for the points on no surface, then one for each patch
  };

  CellTable table;
  std::vector<Visit> visits;
  std::vector<MomentSums> sums;
  std::vector<Eigen::Vector2f> time_sums;
};

/// Nested cubic voxels. A look-up costs the same however large the map is. Copies share the blocks
/// that neither has changed.
class CubeGrid {
public:
  using Neighbours = std::array<const Patch*, 9>;
  /// Gives the points of the block with this index among the keys, as BlockSort::gather does.
  using Gather = std::function<void(std::size_t, PackedPoints&)>;

  void build(const PointView& points, const CubeLayout& layout, int threads, BlockSort& sort);

  /// Leaves the grid empty.
  void reset(const CubeLayout& layout);
  /// Builds these blocks anew. One that is given no points is removed.
  void rebuild(const std::vector<CellKey>& keys, const Gather& gather, int threads);

  /// Withdraws the normals of patches that may be single scan lines. Only right after build().
  void distrustEdgeOn(const Eigen::Vector3d& sensor);

  /// Builds reuse the blocks of earlier ones. This frees those left over from a much larger one.
  void trimSpares();

  /// Sums the source in the smallest flat cube around each of its points. If `timed`, each
  /// point's fourth float is its time.
  void sum(const PointView& source, const Eigen::Isometry3d& pose, bool timed,
           CubeSums& sums) const;
  void appendMatches(const CubeSums& sums, const Eigen::Isometry3d& pose,
                     std::vector<VoxelMatch>& matches) const;

  /// The smallest flat cube around the point; null if there is none.
  const Patch* surfaceAround(const Eigen::Vector3d& point) const;

  /// The surfaces of the point's own leaf and of the eight cubes of `level` around it. Returns how
  /// many there are.
  std::size_t surfacesNear(const Eigen::Vector3d& point, std::size_t level,
                           Neighbours& surfaces) const;

  /// Whether there is any surface in the block of cubes around the point.
  bool hasBlockAt(const Eigen::Vector3d& point) const;

  /// Patches that cover each surface within about `distance` once.
  std::vector<Surfel> surfels(const Eigen::Vector3d& centre, double distance,
                              bool proven_only = true) const;

  bool contains(const Patch& leaf, const Eigen::Vector3d& point) const;

  /// No more than a few hundred of a level's patches, from all over the grid.
  std::vector<Patch> somePatches(std::size_t level) const;

  std::size_t fullestLevel() const;

  /// Of the points of the last build, the shares in cubes of level 1 with 3 and with 12 or more.
  const std::array<double, 2>& crowding() const { return crowding_; }
  const CubeLayout& layout() const { return layout_; }
  double scale() const { return layout_.sizeAt(1); }
  kernels::GridFrame frameFor(const Eigen::Isometry3d& pose) const;

private:
  struct Entry {
    CellKey key = kNoCell;
    std::shared_ptr<CubeBlock> block;
  };

  const CubeBlock& blockOf(CellKey key) const { return *entries_[table_.find(key) + 1].block; }
  const Patch* surfaceAt(CellKey cell, std::size_t level) const
  {
    return blockOf(cell >> kLeafBits).surfaceOf(CubeBlock::cubeAround(cell & kLeafMask, level));
  }
  /// kNoCell outside the grid's span.
  CellKey leafAt(const Eigen::Vector3d& point) const;
  void dropEmptyBlocks();

  CubeLayout layout_;
  Eigen::Matrix3d to_leaves_ = Eigen::Matrix3d::Identity();
  CellTable table_;
  /// The first is an empty block, for the keys that the table lacks. It is not in the table.
  std::vector<Entry> entries_{{kNoCell, std::make_shared<CubeBlock>()}};
  std::vector<std::shared_ptr<CubeBlock>> spare_; // from before the last reset, for their memory
  std::size_t rebuilt_since_tidying_ = 0;
  std::array<double, 2> crowding_{};
};

/// Among the first `count` surfaces, the one with the least distance below `limit`; null if none.
template <typename Distance>
const Patch* leastOf(const CubeGrid::Neighbours& surfaces, std::size_t count, float limit,
                     const Distance& distance_to)
{
  std::size_t nearest = count;
  for (std::size_t index = 0; index < count; ++index) {
    const float distance = distance_to(*surfaces[index]);
    nearest ^= (nearest ^ index) & (0 - static_cast<std::size_t>(distance < limit)); // no branch
    limit = std::min(limit, distance);
  }
  return nearest < count ? surfaces[nearest] : nullptr;
}

} // namespace pcl::spherical_shadow
