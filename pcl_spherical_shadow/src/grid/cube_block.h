// A block is a cube of 8 x 8 x 8 leaves, with the surfaces of every cube nested in it.
#pragma once

#include "cloud/patch.h"

#include <optional>

namespace pcl::spherical_shadow {

struct CubeLayout {
  Eigen::Vector3d origin = Eigen::Vector3d::Zero();       // a corner of a cube at every level
  Eigen::Matrix3d rotation = Eigen::Matrix3d::Identity(); // onto the grid's axes
  double leaf_size = 1.0;                                 // of level 0; each level doubles it
  int min_count = 0;                                      // of a voxel of the final solve
  /// The normal of a 2D scan's plane, which passes through the origin; zero for any other cloud.
  Eigen::Vector3d scan_normal = Eigen::Vector3d::Zero();
  bool as_in_paper = false; // leaves only, and of any shape

  double sizeAt(std::size_t level) const { return leaf_size * static_cast<double>(1U << level); }
};

class CubeBlock {
public:
  static constexpr std::size_t kLevels = 4;
  static constexpr std::size_t kLeaves = 512;
  static constexpr std::size_t kMostPatches = 255; // any further leaves yield to their parents
  /// Where each level's cubes start, when all are numbered in one sequence.
  static constexpr std::array<std::size_t, kLevels + 1> kFirstCube{0, 512, 576, 584, 585};

  static constexpr std::size_t cubeAround(std::size_t leaf, std::size_t level)
  {
    return kFirstCube[level] + (leaf >> 3 * level);
  }
  static std::size_t levelOf(const Patch& patch);

  /// The smallest flat cube that holds this one, or else the fullest within it. Null if none is.
  const Patch* surfaceOf(std::size_t cube) const
  {
    // Without a branch, which would be mispredicted half the time.
    const std::array<const Patch*, 2> choices{
        nullptr, patches.data() + (surface_[cube] - (surface_[cube] != 0 ? 1 : 0))};
    return choices[surface_[cube] != 0 ? 1 : 0];
  }

  /// One more than the index of that patch, or 0.
  std::size_t numberOfSurface(std::size_t cube) const { return surface_[cube]; }

  /// Appends patches that cover each surface once: of level 1 where those are planes.
  void appendSurfels(bool proven_only, double scale, std::vector<Surfel>& surfels) const;

  /// Must follow each change to the patches.
  void link(int min_count);

  std::vector<Patch> patches; // the larger cubes first

private:
  std::array<std::uint8_t, kFirstCube.back()> surface_{}; // one more than the patch's index
};

/// Fills blocks from their points.
class BlockBuilder {
public:
  explicit BlockBuilder(const CubeLayout& layout) : layout_(layout) {}

  /// Each point's fourth float is its leaf. The block is ready after finish().
  void add(const PackedPoints& points, CubeBlock& block);
  void finish();

  /// How many of the points lay in cubes of level 1 with at least 3 points, and with at least 12.
  const std::array<std::size_t, 2>& crowding() const { return crowding_; }

private:
  struct Cube {
    MomentSums sums;
    std::uint32_t end = 0; // of its points in sorted_
  };

  /// Returns how many cubes are filled.
  std::size_t sortIntoCubes(const PackedPoints& points, const Eigen::Vector3d& origin);
  void flush();

  const CubeLayout& layout_;
  std::array<Cube, CubeBlock::kFirstCube.back()> cubes_{};
  std::array<std::uint16_t, CubeBlock::kFirstCube.back() + 1> filled_{}; // the smaller cubes first
  std::vector<std::uint32_t> sorted_;
  PatchBatch batch_;
  std::array<std::pair<CubeBlock*, std::uint16_t>, PatchBatch::kSize> owners_{};
  std::vector<CubeBlock*> unlinked_;
  std::array<std::size_t, 2> crowding_{};
};

} // namespace pcl::spherical_shadow
