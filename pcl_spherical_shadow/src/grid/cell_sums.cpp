#include "grid/cell_sums.h"

#include "grid/cell_keys.h"

#include <cstring>
#include <numeric>

namespace pcl::spherical_shadow {
namespace {

constexpr std::size_t kTilePoints = 1U << 15U;
constexpr std::size_t kMostUntiled = 4 * kTilePoints;

} // namespace

void CellSums::forEachLevel(const PointView& points, const kernels::GridFrame& frame,
                            const Eigen::Vector3d& origin, std::size_t levels, const Visit& visit)
{
  const bool tiled = points.size > kMostUntiled;
  if (tiled) {
    sortIntoTiles(points, frame, levels);
  }
  for (std::size_t tile = 0; tile < (tiled ? tile_ends_.size() : 1); ++tile) {
    sum(tiled ? gatherTile(points, tile) : points, frame, origin);
    visit(0, cells_);
    for (std::size_t level = 1; level < levels; ++level) {
      mergeIntoParents();
      visit(level, cells_);
    }
  }
}

/// A counting sort. A tile is a scattered set of whole top-level cells.
void CellSums::sortIntoTiles(const PointView& points, const kernels::GridFrame& frame,
                             std::size_t levels)
{
  const std::size_t tiles = points.size / kTilePoints;
  const auto within_top_cell = static_cast<std::int32_t>((1U << (levels - 1)) - 1);
  const CellKey top_bits = ~cellKey(within_top_cell, within_top_cell, within_top_cell);
  const auto tile_of = [&](CellKey cell) {
    // Twice, or a tile's cells would crowd into one part of the table, which uses the same hash.
    return (scramble(scramble(cell & top_bits) >> 20U) >> 32U) * tiles >> 32U;
  };
  tile_ends_.assign(tiles, 0);
  forEachCell(points, frame, [&](std::size_t, CellKey cell) { ++tile_ends_[tile_of(cell)]; });
  std::exclusive_scan(tile_ends_.begin(), tile_ends_.end(), tile_ends_.begin(), 0U);
  points_by_tile_.resize(points.size);
  forEachCell(points, frame, [&](std::size_t index, CellKey cell) {
    points_by_tile_[tile_ends_[tile_of(cell)]++] = static_cast<std::uint32_t>(index);
  });
}

PointView CellSums::gatherTile(const PointView& points, std::size_t tile)
{
  const std::size_t begin = tile > 0 ? tile_ends_[tile - 1] : 0;
  tile_.resize(tile_ends_[tile] - begin);
  for (std::size_t i = 0; i < tile_.size(); ++i) {
    std::memcpy(tile_[i].data(), points[points_by_tile_[begin + i]], sizeof(tile_[i]));
  }
  return viewOf(tile_);
}

void CellSums::sum(const PointView& points, const kernels::GridFrame& frame,
                   const Eigen::Vector3d& origin)
{
  cells_.clear();
  table_.reset(std::min(points.size / 5, kTilePoints / 4));
  forEachCell(points, frame, [&](std::size_t index, CellKey key) {
    const auto cell =
        static_cast<std::size_t>(table_.insert(key, static_cast<std::int32_t>(cells_.size())));
    if (cell == cells_.size()) {
      cells_.push_back({key, {}});
    }
    cells_[cell].sums.add(toVector(points[index]) - origin);
  });
}

/// Replaces the cells by those of twice the size, in place.
void CellSums::mergeIntoParents()
{
  table_.reset(cells_.size() / 2);
  std::size_t parents = 0;
  for (std::size_t child = 0; child < cells_.size(); ++child) {
    const CellKey key = parentOf(cells_[child].key);
    const auto parent =
        static_cast<std::size_t>(table_.insert(key, static_cast<std::int32_t>(parents)));
    if (parent == parents) {
      cells_[parents++] = {key, cells_[child].sums};
    } else {
      cells_[parent].sums.add(cells_[child].sums);
    }
  }
  cells_.resize(parents);
}

} // namespace pcl::spherical_shadow
