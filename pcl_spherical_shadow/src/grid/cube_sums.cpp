#include "grid/cube_sums.h"

namespace pcl::spherical_shadow {

// Several short loops without branches, so that their waits for the cache overlap.
void CubeSums::sum(const CubeGrid& grid, const PointView& source, const Eigen::Isometry3d& pose,
                   bool timed)
{
  constexpr std::size_t kAtATime = 1024;
  for (const std::uint32_t surface : surfaces_) {
    voxel_of_surface_[surface] = 0;
  }
  surfaces_.clear();
  sums_.clear();
  voxel_of_surface_.resize(std::max(voxel_of_surface_.size(), grid.surfaceCount() + 1));
  const kernels::GridFrame frame = grid.frameFor(pose);
  std::array<CellKey, kAtATime> cells{};
  std::array<std::uint32_t, kAtATime> voxels{};
  std::array<std::uint32_t, kAtATime> members{};
  std::array<std::uint32_t, kAtATime> founders{};
  for (std::size_t begin = 0; begin < source.size; begin += kAtATime) {
    const PointView part = source.slice(begin, std::min(begin + kAtATime, source.size));
    kernels::locateInCells(part, frame, cells.data());
    grid.surfacesOf(cells.data(), part.size, voxels.data());
    std::size_t inside = 0;
    for (std::uint32_t i = 0; i < part.size; ++i) {
      const std::uint32_t surface = voxels[i];
      members[inside] = i;
      voxels[inside] = surface;
      inside += surface != 0 ? 1U : 0U;
    }
    auto count = static_cast<std::uint32_t>(sums_.size());
    surfaces_.resize(count + inside + 1);
    for (std::size_t i = 0, first = count; i < inside; ++i) {
      std::uint32_t& voxel = voxel_of_surface_[voxels[i]];
      surfaces_[count] = voxels[i];
      founders[count - first] = members[i];
      const std::uint32_t is_new = voxel == 0 ? 1U : 0U;
      count += is_new;
      voxel |= count & (0U - is_new);
      voxels[i] = voxel - 1;
    }
    surfaces_.resize(count);
    for (const std::uint32_t* founder = founders.data(); sums_.size() < count; ++founder) {
      const float* point = part[*founder];
      sums_.emplace_back().centre = {point[0], point[1], point[2], 0.0F};
    }
    kernels::sumMembers(part, timed, members.data(), voxels.data(), inside, sums_.data());
  }
}

void CubeSums::appendMatches(const CubeGrid& grid, std::vector<VoxelMatch>& matches) const
{
  for (std::size_t voxel = 0; voxel < sums_.size(); ++voxel) {
    matches.push_back(matchOf(*grid.surface(surfaces_[voxel]), sums_[voxel]));
  }
}

} // namespace pcl::spherical_shadow
