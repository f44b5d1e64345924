#include "grid/map_pieces.h"

namespace pcl::spherical_shadow {

void MapPieces::set(const std::string& id, const PointView& points, int threads, BlockSort& sort,
                    CubeGrid& grid)
{
  std::vector<CellKey> touched;
  for (const auto& [block, part] : blocks_of_piece_[id]) {
    std::vector<Part>& parts = parts_of_block_[block];
    parts.erase(std::find(parts.begin(), parts.end(), part));
    if (parts.empty()) {
      parts_of_block_.erase(block);
    }
    touched.push_back(block);
  }
  blocks_of_piece_.erase(id);

  sort.group(points, grid.frameFor(Eigen::Isometry3d::Identity()), threads);
  for (const BlockSort::Group& group : sort.groups()) {
    const auto part = std::make_shared<PackedPoints>(group.count);
    std::transform(sort.membersOf(group), sort.membersOf(group) + group.count, part->begin(),
                   [&](const BlockSort::Member& member) -> std::array<float, 4> {
                     const float* point = points[member.point];
                     return {point[0], point[1], point[2], 0.0F};
                   });
    blocks_of_piece_[id].emplace_back(group.block, part);
    parts_of_block_[group.block].push_back(part);
    touched.push_back(group.block);
  }
  std::sort(touched.begin(), touched.end());
  touched.erase(std::unique(touched.begin(), touched.end()), touched.end());

  PackedPoints gathered;
  gathered.reserve(2 * points.size);
  for (const CellKey block : touched) {
    if (const auto parts = parts_of_block_.find(block); parts != parts_of_block_.end()) {
      for (const Part& part : parts->second) {
        gathered.insert(gathered.end(), part->begin(), part->end());
      }
    }
  }
  grid.rebuild(touched, viewOf(gathered), threads, sort);
}

} // namespace pcl::spherical_shadow
