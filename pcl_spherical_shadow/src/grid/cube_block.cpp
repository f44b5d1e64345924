#include "grid/cube_block.h"

#include "cloud/statistics.h"

#include <utility>

namespace pcl::spherical_shadow {
namespace {

std::size_t levelOfCube(std::size_t cube)
{
  constexpr std::array<std::size_t, 5> kFirst = CubeBlock::kFirstCube;
  return (cube >= kFirst[1] ? 1U : 0U) + (cube >= kFirst[2] ? 1U : 0U) +
         (cube >= kFirst[3] ? 1U : 0U);
}

std::size_t firstLeafOf(std::size_t cube, std::size_t level)
{
  return (cube - CubeBlock::kFirstCube[level]) << 3 * level;
}

/// A single scan line makes a narrow patch, or with noise across the beam a round rod.
bool isWide(const Patch& patch, double cube_size)
{
  const bool is_rod = patch.variances[0] > tuning::kRoundestStrip * patch.variances[1] &&
                      patch.variances[2] > tuning::kLongestRoundStrip * patch.variances[1];
  return patch.variances[1] > square(tuning::kNarrowestSurface * cube_size) && !is_rod;
}

} // namespace

std::size_t CubeBlock::levelOf(const Patch& patch) { return levelOfCube(patch.cube); }

void CubeBlock::appendSurfels(bool proven_only, double scale, std::vector<Surfel>& surfels) const
{
  const auto cubes_of = [](const Patch& patch) { // of level 1, a bit for each
    constexpr std::array<std::uint64_t, kLevels> kSpans{1, 1, 0xFF, ~std::uint64_t{0}};
    return kSpans[levelOf(patch)] << firstLeafOf(patch.cube, levelOf(patch)) / 8;
  };
  std::uint64_t planes = 0;
  for (const Patch& patch : patches) {
    planes |= levelOf(patch) == 1 && (patch.proven || !proven_only) && patch.isPlane()
                  ? cubes_of(patch)
                  : 0;
  }
  const std::size_t first = surfels.size();
  Eigen::Matrix3f facing = Eigen::Matrix3f::Zero();
  std::uint64_t covered = 0;
  for (auto patch = patches.rbegin(); patch != patches.rend(); ++patch) {
    if ((patch->proven || !proven_only) &&
        ((levelOf(*patch) == 0 ? planes : covered) & cubes_of(*patch)) == 0) {
      const auto per_area = static_cast<float>(4 / square(scale)); // a leaf's face is a whole one
      const float weight = std::min(1.0F, patch->area() * per_area) /
                           (1.0F + patch->variances[0] * per_area / 0.16F);
      surfels.push_back({&*patch, weight});
      facing += weight * patch->axes.col(0) * patch->axes.col(0).transpose();
      covered |= cubes_of(*patch);
    }
  }
  for (std::size_t index = first; index < surfels.size(); ++index) {
    const Eigen::Vector3f normal = surfels[index].patch->axes.col(0);
    const float alike = normal.dot(facing * normal) / tuning::kSurfelsOfAnObject;
    surfels[index].weight /= std::sqrt(1.0F + alike * alike);
  }
}

void CubeBlock::link(int min_count)
{
  surface_.fill(0);
  for (std::size_t index = 0; index < patches.size(); ++index) {
    Patch& patch = patches[index];
    const std::size_t level = levelOf(patch);
    const std::size_t leaf = firstLeafOf(patch.cube, level);
    const Patch* around = surfaceOf(patch.cube);
    patch.proven = patch.proven || (around != nullptr && around->proven &&
                                    std::abs(around->axes.col(0).dot(patch.axes.col(0))) >
                                        1.0 - square(tuning::kEdgeOnAngle) / 2);
    // Leaves serve the final solve, where the next larger cube does better than a few points.
    for (std::size_t finer = patch.count >= min_count ? 0 : 1; finer <= level && patch.flat;
         ++finer) {
      std::fill_n(&surface_[cubeAround(leaf, finer)], 1U << 3 * (level - finer), index + 1);
    }
  }
  for (std::size_t index = 0; index < patches.size(); ++index) {
    const Patch& patch = patches[index];
    const std::size_t level = levelOf(patch);
    for (std::size_t coarser = level + 1; coarser < kLevels && patch.flat; ++coarser) {
      const std::size_t cube = cubeAround(firstLeafOf(patch.cube, level), coarser);
      const Patch* held = surfaceOf(cube);
      if (held == nullptr || (levelOf(*held) == level && held->count < patch.count)) {
        surface_[cube] = static_cast<std::uint8_t>(index + 1);
      }
    }
  }
}

std::size_t BlockBuilder::sortIntoCubes(const PackedPoints& points, const Eigen::Vector3d& origin)
{
  std::array<std::uint64_t, CubeBlock::kLeaves / 64> occupied{};
  std::uint32_t words = 0;
  for (const std::array<float, 4>& point : points) {
    const auto leaf = static_cast<std::uint32_t>(point[3]);
    cubes_[leaf].sums.add(point.data(), origin);
    occupied[leaf / 64] |= std::uint64_t{1} << leaf % 64;
    words |= 1U << leaf / 64;
  }
  std::size_t filled = 0;
  std::uint32_t total = 0;
  while (words != 0) {
    const int word = __builtin_ctz(words);
    filled_[filled] = static_cast<std::uint16_t>(64 * word + __builtin_ctzll(occupied[word]));
    occupied[word] &= occupied[word] - 1;
    words &= words - (occupied[word] == 0 ? 1U : 0U);
    Cube& leaf = cubes_[filled_[filled++]];
    leaf.end = std::exchange(total, total + leaf.sums.count());
  }
  sorted_.resize(std::max(sorted_.size(), points.size()));
  for (std::uint32_t index = 0; index < points.size(); ++index) {
    sorted_[cubes_[static_cast<std::uint32_t>(points[index][3])].end++] = index;
  }
  // In one sequence of all levels, the parent of cube c is cube 512 + c / 8.
  for (std::size_t child = 0; filled_[child] + 1U < cubes_.size() && !layout_.as_in_paper;
       ++child) {
    const Cube& cube = cubes_[filled_[child]];
    const auto parent = static_cast<std::uint16_t>(CubeBlock::kLeaves + filled_[child] / 8);
    filled_[filled] = parent;
    filled += filled_[filled - 1] != parent ? 1U : 0U;
    cubes_[parent].sums.add(cube.sums);
    cubes_[parent].end = cube.end;
  }
  return filled;
}

void BlockBuilder::add(const PackedPoints& points, CubeBlock& block)
{
  block.patches.clear();
  unlinked_.push_back(&block);
  const Eigen::Vector3d origin = toVector(points.front().data());
  const std::size_t filled = sortIntoCubes(points, origin);
  const std::array<int, 2> fewest{layout_.min_count,
                                  std::min(layout_.min_count, tuning::kFewestForSearch)};
  std::array<std::uint16_t, CubeBlock::kFirstCube.back()>
      ample; // NOLINT: filled as far as it is read
  std::size_t amples = 0;
  for (std::size_t i = 0; i < filled; ++i) {
    const int count = cubes_[filled_[i]].sums.count();
    const int at_level_one = levelOfCube(filled_[i]) == 1 ? count : 0;
    crowding_[0] += static_cast<std::size_t>(at_level_one * static_cast<int>(count >= 3));
    crowding_[1] += static_cast<std::size_t>(at_level_one * static_cast<int>(count >= 12));
    ample[amples] = filled_[i];
    amples += count >= fewest[filled_[i] < CubeBlock::kLeaves ? 0 : 1] ? 1U : 0U;
  }
  while (amples-- > 0) {
    const Cube& cube = cubes_[ample[amples]];
    const std::uint32_t* members = sorted_.data() + cube.end - cube.sums.count();
    owners_[batch_.size()] = {&block, ample[amples]};
    batch_.add(
        cube.sums.moments(origin), cube.sums.count(),
        [&](std::size_t i) { return points[members[i]].data(); },
        (layout_.sizeAt(levelOfCube(ample[amples])) * layout_.scan_normal).cast<float>());
    if (batch_.size() == PatchBatch::kSize) {
      flush();
    }
  }
  for (std::size_t i = 0; i < filled; ++i) {
    cubes_[filled_[i]].sums = {};
  }
}

void BlockBuilder::flush()
{
  const std::size_t size = batch_.size();
  Patch* patches = batch_.finish(0);
  for (std::size_t i = 0; i < size; ++i) {
    Patch& patch = patches[i];
    patch.cube = owners_[i].second;
    patch.flat = layout_.as_in_paper ||
                 (patch.flat && isWide(patch, layout_.sizeAt(CubeBlock::levelOf(patch))));
    if (patch.flat && owners_[i].first->patches.size() < CubeBlock::kMostPatches) {
      owners_[i].first->patches.push_back(patch);
    }
  }
}

void BlockBuilder::finish()
{
  flush();
  for (CubeBlock* block : unlinked_) {
    block->link(layout_.min_count);
  }
  unlinked_.clear();
}

} // namespace pcl::spherical_shadow
