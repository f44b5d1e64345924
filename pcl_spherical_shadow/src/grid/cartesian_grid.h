#pragma once

#include "grid/cell_sums.h"
#include "grid/patch.h"

#include <vector>

namespace pcl::spherical_shadow {

struct CartesianLayout {
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();       // a corner of a cell at every level
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity(); // onto the grid's axes
  double cell_size = 1.0;                                 // of level 0; each level doubles it
  std::size_t levels = 1;
};

/// A rotation that lines up with nothing built by people. A wall that ran along a cell boundary
/// would be cut lengthwise into halves whose means hardly follow the wall.
Eigen::Matrix3d obliqueRotation();

/// Scratch memory, kept between calls.
struct CellBuffers {
  CellSums cells;
  CellTable table;
  std::vector<std::vector<CellKey>> keys; // of each level's patches
  std::vector<std::uint32_t> filled;
  std::vector<MomentSums> sums;
};

/// Nested cubic voxels. A look-up costs the same however large the map is.
class CartesianGrid {
public:
  struct Level {
    double cell_size = 0.0;
    double typical_count = 0.0; // points in the median point's cell
    CellTable table;
    std::vector<Patch> patches;
  };

  void build(const PointView& points, const CartesianLayout& layout, int min_count, int threads,
             CellBuffers& buffers);

  /// Withdraws the normals of patches that may be single scan lines.
  void distrustEdgeOn(const Eigen::Vector3d& sensor);

  /// The source's moments in the smallest voxel around each of its points.
  void appendMatches(const PointView& source, const Eigen::Isometry3d& pose, bool flat_only,
                     CellBuffers& buffers, std::vector<VoxelMatch>& matches) const;

  /// Among the eight voxels around the point, the one that explains it best; null if none is
  /// filled. `blur` is the variance of the point's position.
  const Patch* nearestSurface(const Eigen::Vector3d& point, std::size_t level, float blur) const;

  bool contains(const Patch& voxel, const Eigen::Vector3d& point) const;

  const std::vector<Level>& levels() const { return levels_; }

private:
  kernels::GridFrame frameFor(const Eigen::Isometry3d& pose) const;

  CartesianLayout layout_;
  std::vector<Level> levels_;
};

} // namespace pcl::spherical_shadow
