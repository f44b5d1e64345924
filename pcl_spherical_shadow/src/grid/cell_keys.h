#pragma once

#include "grid/cell_table.h"
#include "kernels/kernels.h"

#include <algorithm>

namespace pcl::spherical_shadow {

/// Calls visit(index, key) in order for each return, with its unit cell in `frame`.
template <typename Visit>
void forEachCell(const PointView& points, const kernels::GridFrame& frame, const Visit& visit)
{
  constexpr std::size_t kBlock = 1024;
  std::array<std::int32_t, kBlock> x{};
  std::array<std::int32_t, kBlock> y{};
  std::array<std::int32_t, kBlock> z{};
  for (std::size_t begin = 0; begin < points.size; begin += kBlock) {
    const PointView block = points.slice(begin, std::min(begin + kBlock, points.size));
    kernels::locateInCells(block, frame, x.data(), y.data(), z.data());
    for (std::size_t i = 0; i < block.size; ++i) {
      if (x[i] >= 0) {
        visit(begin + i, cellKey(x[i], y[i], z[i]));
      }
    }
  }
}

} // namespace pcl::spherical_shadow
