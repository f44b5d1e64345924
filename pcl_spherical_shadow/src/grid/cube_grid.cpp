#include "grid/cube_grid.h"

#include "cloud/statistics.h"
#include "kernels/parallel.h"

namespace pcl::spherical_shadow {

void CubeGrid::reset(const CubeLayout& layout)
{
  layout_ = layout;
  // Height above a 2D scan's plane does not count.
  to_leaves_ = layout.rotation / layout.leaf_size *
               (Eigen::Matrix3d::Identity() - layout.scan_normal * layout.scan_normal.transpose());
  for (auto entry = entries_.rbegin(); entry + 1 != entries_.rend(); ++entry) {
    spare_.push_back(std::move(entry->block));
  }
  entries_.resize(1);
  table_.reset(0);
  rebuilt_since_tidying_ = 0;
}

void CubeGrid::build(const PointView& points, const CubeLayout& layout, int threads,
                     BlockSort& sort)
{
  reset(layout);
  sort.group(points, frameFor(Eigen::Isometry3d::Identity()), threads);
  std::vector<CellKey> keys;
  std::vector<const BlockSort::Group*> groups;
  double located = 0.0;
  for (const BlockSort::Group& group : sort.groups()) {
    located += group.count;
    if (static_cast<int>(group.count) >= std::min(layout.min_count, tuning::kFewestForSearch)) {
      keys.push_back(group.block);
      groups.push_back(&group);
    }
  }
  table_.reset(keys.size() + std::min<std::size_t>(keys.size(), 1024)); // roomy, to miss quickly
  rebuild(
      keys,
      [&](std::size_t index, PackedPoints& gathered) {
        sort.gather(points, *groups[index], gathered);
      },
      threads);
  for (double& share : crowding_) {
    share /= std::max(1.0, located);
  }
}

void CubeGrid::rebuild(const std::vector<CellKey>& keys, const Gather& gather, int threads)
{
  std::vector<CubeBlock*> blocks;
  blocks.reserve(keys.size());
  for (const CellKey key : keys) {
    const auto index = static_cast<std::size_t>(
                           table_.insert(key, static_cast<std::int32_t>(entries_.size()) - 1)) +
                       1;
    if (index == entries_.size()) {
      entries_.push_back({key, spare_.empty() ? nullptr : std::move(spare_.back())});
      spare_.resize(spare_.size() - std::min<std::size_t>(1, spare_.size()));
    }
    std::shared_ptr<CubeBlock>& block = entries_[index].block;
    if (block.use_count() != 1) {
      block = std::make_shared<CubeBlock>();
    }
    blocks.push_back(block.get());
  }

  const Chunks chunks(keys.size(), 128);
  std::array<std::array<std::size_t, 2>, Chunks::kMax> crowded{};
  parallelFor(chunks.count(), threads, [&](std::size_t chunk) {
    BlockBuilder builder(layout_);
    thread_local PackedPoints points;
    for (std::size_t index = chunks.begin(chunk); index < chunks.end(chunk); ++index) {
      gather(index, points);
      if (points.empty()) {
        *blocks[index] = {};
      } else {
        builder.add(points, *blocks[index]);
      }
    }
    builder.finish();
    crowded[chunk] = builder.crowding();
  });
  crowding_ = {};
  for (const std::array<std::size_t, 2>& counts : crowded) {
    crowding_[0] += static_cast<double>(counts[0]);
    crowding_[1] += static_cast<double>(counts[1]);
  }
  // Once in a while only, so that the cost of a change follows its own size.
  rebuilt_since_tidying_ += keys.size();
  if (rebuilt_since_tidying_ > 2 * entries_.size()) {
    dropEmptyBlocks();
  }
}

void CubeGrid::trimSpares() { spare_.resize(std::min(spare_.size(), entries_.size())); }

void CubeGrid::dropEmptyBlocks()
{
  entries_.erase(std::remove_if(entries_.begin() + 1, entries_.end(),
                                [](const Entry& entry) { return entry.block->patches.empty(); }),
                 entries_.end());
  table_.reset(entries_.size());
  for (std::size_t index = 1; index < entries_.size(); ++index) {
    table_.insert(entries_[index].key, static_cast<std::int32_t>(index) - 1);
  }
  rebuilt_since_tidying_ = 0;
}

void CubeGrid::distrustEdgeOn(const Eigen::Vector3d& sensor)
{
  for (const Entry& entry : entries_) {
    std::vector<Patch>& patches = entry.block->patches;
    const auto kept = std::remove_if(patches.begin(), patches.end(), [&](const Patch& patch) {
      return patch.isEdgeOnFrom(sensor);
    });
    if (kept != patches.end()) {
      patches.erase(kept, patches.end());
      entry.block->link(layout_.min_count);
    }
  }
}

void CubeGrid::sum(const PointView& source, const Eigen::Isometry3d& pose, bool timed,
                   CubeSums& sums) const
{
  const Eigen::Vector3d origin = pose.inverse() * layout_.origin;
  sums.table.reset(std::min<std::size_t>(source.size / 2, 1024));
  sums.visits.clear();
  sums.sums.clear();
  sums.time_sums.clear();
  forEachCell(source, frameFor(pose), [&](std::size_t index, CellKey cell) {
    const auto next = static_cast<std::int32_t>(sums.visits.size());
    const std::int32_t known = sums.table.insert(cell >> kLeafBits, next);
    if (known == next) {
      const CubeBlock& block = blockOf(cell >> kLeafBits);
      sums.visits.push_back({&block, sums.sums.size()});
      sums.sums.resize(sums.sums.size() + block.patches.size() + 1);
      sums.time_sums.resize(timed ? sums.sums.size() : 0, Eigen::Vector2f::Zero());
    }
    const CubeSums::Visit& visit = sums.visits[static_cast<std::size_t>(known)];
    const std::size_t slot = visit.first + visit.block->numberOfSurface(cell & kLeafMask);
    sums.sums[slot].add(source[index], origin);
    if (timed) {
      sums.time_sums[slot] += source[index][3] * Eigen::Vector2f(1.0F, source[index][3]);
    }
  });
}

void CubeGrid::appendMatches(const CubeSums& sums, const Eigen::Isometry3d& pose,
                             std::vector<VoxelMatch>& matches) const
{
  const Eigen::Vector3d origin = pose.inverse() * layout_.origin;
  for (const auto& [block, first] : sums.visits) {
    for (std::size_t patch = 0, slot = first + 1; patch < block->patches.size(); ++patch, ++slot) {
      if (sums.sums[slot].count() > 0) {
        matches.push_back(
            {&block->patches[patch], sums.sums[slot].moments(origin),
             sums.time_sums.empty() ? Eigen::Vector2f::Zero() : sums.time_sums[slot]});
      }
    }
  }
}

CellKey CubeGrid::leafAt(const Eigen::Vector3d& point) const
{
  constexpr double kMiddle = kernels::kCellSpan / 2.0;
  const Eigen::Array3d place = (to_leaves_ * (point - layout_.origin)).array();
  if (!(place.abs() < kMiddle - 8).all()) {
    return kNoCell;
  }
  const Eigen::Array3i leaf = (place + kMiddle).cast<int>();
  return kernels::keyPart(leaf[0], 0) + kernels::keyPart(leaf[1], 1) + kernels::keyPart(leaf[2], 2);
}

const Patch* CubeGrid::surfaceAround(const Eigen::Vector3d& point) const
{
  return surfaceAt(leafAt(point), 0);
}

bool CubeGrid::hasBlockAt(const Eigen::Vector3d& point) const
{
  return !blockOf(leafAt(point) >> kLeafBits).patches.empty();
}

std::vector<Surfel> CubeGrid::surfels(const Eigen::Vector3d& centre, double distance,
                                      bool proven_only) const
{
  std::vector<Surfel> found;
  found.reserve(std::min<std::size_t>(2 * entries_.size(), 2000));
  const auto take = [&](const CubeBlock& block) {
    if (!block.patches.empty() &&
        (block.patches[0].mean - centre).squaredNorm() < square(distance)) {
      block.appendSurfels(proven_only, scale(), found);
    }
  };
  const double edge = layout_.sizeAt(CubeBlock::kLevels - 1);
  const double blocks = std::ceil(distance / edge);
  if (std::pow(blocks + 1, 3) > static_cast<double>(entries_.size())) {
    for (const Entry& entry : entries_) {
      take(*entry.block);
    }
    return found;
  }
  // In a large map, looking up the blocks around the centre is quicker than visiting all.
  const int side = 2 * static_cast<int>(blocks) + 1;
  for (int index = 0; index < side * side * side; ++index) {
    const Eigen::Vector3d step =
        Eigen::Array3i(index % side, index / side % side, index / side / side).cast<double>() -
        blocks;
    if (step.norm() <= blocks + 1) {
      take(blockOf(leafAt(centre + layout_.rotation.transpose() * step * edge) >> kLeafBits));
    }
  }
  return found;
}

std::size_t CubeGrid::surfacesNear(const Eigen::Vector3d& point, std::size_t level,
                                   Neighbours& surfaces) const
{
  constexpr double kMiddle = kernels::kCellSpan / 2.0;
  const Eigen::Array3d place = (to_leaves_ * (point - layout_.origin)).array();
  if (!(place.abs() < kMiddle - 8).all()) {
    return 0;
  }
  const std::uint32_t half = (1U << level) / 2;
  std::array<std::array<CellKey, 2>, 3> sides{};
  CellKey own = 0;
  for (unsigned int axis = 0; axis < 3; ++axis) {
    const auto leaf = static_cast<std::uint32_t>(place[axis] + kMiddle);
    sides[axis] = {kernels::keyPart(leaf - half, axis), kernels::keyPart(leaf + half, axis)};
    own += kernels::keyPart(leaf, axis);
  }
  surfaces[0] = surfaceAt(own, 0);
  std::size_t count = surfaces[0] != nullptr ? 1 : 0;
  for (std::size_t corner = 0; corner < 8; ++corner) {
    surfaces[count] =
        surfaceAt(sides[0][corner % 2] + sides[1][corner / 2 % 2] + sides[2][corner / 4], level);
    count += surfaces[count] != nullptr ? 1U : 0U;
  }
  return count;
}

bool CubeGrid::contains(const Patch& leaf, const Eigen::Vector3d& point) const
{
  const auto cell_of = [&](const Eigen::Vector3d& position) -> Eigen::Array3d {
    return (to_leaves_ * (position - layout_.origin)).array().floor();
  };
  return (cell_of(leaf.mean) == cell_of(point)).all();
}

std::vector<Patch> CubeGrid::somePatches(std::size_t level) const
{
  std::vector<const Patch*> found;
  for (std::size_t index = 0; index < entries_.size(); index += strideFor(entries_.size(), 500)) {
    for (const Patch& patch : entries_[index].block->patches) {
      if (CubeBlock::levelOf(patch) == level) {
        found.push_back(&patch);
      }
    }
  }
  std::vector<Patch> patches;
  for (std::size_t index = 0; index < found.size(); index += strideFor(found.size(), 400)) {
    patches.push_back(*found[index]);
  }
  return patches;
}

std::size_t CubeGrid::fullestLevel() const
{
  std::array<int, CubeBlock::kLevels> counts{};
  for (std::size_t index = 0; index < entries_.size(); index += strideFor(entries_.size(), 200)) {
    for (const Patch& patch : entries_[index].block->patches) {
      counts[CubeBlock::levelOf(patch)] += patch.count >= layout_.min_count ? 1 : 0;
    }
  }
  return static_cast<std::size_t>(std::max_element(counts.begin(), counts.end()) - counts.begin());
}

kernels::GridFrame CubeGrid::frameFor(const Eigen::Isometry3d& pose) const
{
  return toGridFrame(to_leaves_ * pose.linear(), pose.inverse() * layout_.origin);
}

} // namespace pcl::spherical_shadow
