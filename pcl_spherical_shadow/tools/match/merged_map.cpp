#include "match/merged_map.h"

#include <cstring>

namespace pcl::spherical_shadow::tools {

bool MergedMap::isNew(const Eigen::Vector3d& position)
{
  if (leaf_ <= 0.0) {
    return true;
  }
  const Eigen::Array3d cube = (position.array() / leaf_).floor();
  return filled_.insert({cube.x(), cube.y(), cube.z()}).second;
}

void MergedMap::add(const Scan& scan, const PlainMatrix4& pose)
{
  const PointTable moved = transformed(scan.table, pose);
  if (!table_) {
    table_ = PointTable(moved.fields());
    table_->is_result = true;
  }
  std::vector<std::pair<Field, Field>> shared; // the map's, and the scan's
  for (const Field& to : table_->fields()) {
    for (const Field& from : moved.fields()) {
      if (to.name == from.name && to.kind == from.kind && to.size == from.size &&
          to.count == from.count) {
        shared.emplace_back(to, from);
      }
    }
  }
  for (std::size_t index = 0; index < moved.size(); ++index) {
    if (isReturn(scan.points[index].data()) && isNew(moved.position(index))) {
      const std::size_t last = table_->size();
      table_->resize(last + 1);
      for (const auto& [to, from] : shared) {
        std::memcpy(table_->point(last) + to.offset, moved.point(index) + from.offset, to.bytes());
      }
      table_->setPosition(last, moved.position(index));
    }
  }
}

} // namespace pcl::spherical_shadow::tools
