#pragma once

#include "grid/cube_grid.h"

#include <map>
#include <memory>
#include <string>
#include <unordered_map>

namespace pcl::spherical_shadow {

/// The points of a map that changes, by block of cubes, so that a change builds only the blocks
/// that it touches.
class MapPieces {
public:
  /// Replaces the piece of this name, if there is one. No points leave no piece.
  void set(const std::string& id, const PointView& points, int threads, BlockSort& sort,
           CubeGrid& grid);

  bool empty() const { return blocks_of_piece_.empty(); }
  bool has(const std::string& id) const { return blocks_of_piece_.count(id) > 0; }

private:
  using Part = std::shared_ptr<const PackedPoints>; // what one piece has in one block

  std::map<std::string, std::vector<std::pair<CellKey, Part>>> blocks_of_piece_;
  std::unordered_map<CellKey, std::vector<Part>> parts_of_block_;
};

} // namespace pcl::spherical_shadow
