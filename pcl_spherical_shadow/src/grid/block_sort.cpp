#include "grid/block_sort.h"

#include "kernels/parallel.h"

#include <cstring>

namespace pcl::spherical_shadow {

void BlockSort::group(const PointView& points, const kernels::GridFrame& frame, int threads)
{
  cells_.resize(points.size);
  parallelFor(Chunks(points.size, kPointGrain), threads, [&](std::size_t begin, std::size_t end) {
    kernels::locateInCells(points.slice(begin, end), frame, cells_.data() + begin);
  });
  table_.reset(std::min<std::size_t>(points.size / 4, 1024));
  groups_.clear();
  for (CellKey& cell : cells_) {
    const CellKey block = cell >> kLeafBits;
    const auto index =
        static_cast<std::size_t>(table_.insert(block, static_cast<std::int32_t>(groups_.size())));
    if (index == groups_.size()) {
      groups_.push_back({block});
    }
    ++groups_[index].count;
    cell = index << kLeafBits | (cell & kLeafMask);
  }
  std::uint32_t total = 0;
  for (Group& group : groups_) {
    group.end = total;
    total += group.count;
  }
  order_.resize(points.size);
  for (std::uint32_t index = 0; index < points.size; ++index) {
    order_[groups_[cells_[index] >> kLeafBits].end++] = index;
  }
  if (const std::int32_t nowhere = table_.find(kNoCell >> kLeafBits); nowhere >= 0) {
    groups_.erase(groups_.begin() + nowhere);
  }
}

void BlockSort::gather(const PointView& points, const Group& group, PackedPoints& gathered) const
{
  gathered.resize(group.count);
  const std::uint32_t* members = order_.data() + group.end - group.count;
  for (std::size_t i = 0; i < group.count; ++i) {
    std::memcpy(gathered[i].data(), points[members[i]], sizeof(gathered[i]));
    gathered[i][3] = static_cast<float>(static_cast<std::int32_t>(cells_[members[i]] & kLeafMask));
  }
}

} // namespace pcl::spherical_shadow
