#pragma once

#include "io/scan.h"

#include <boost/functional/hash.hpp>

#include <optional>
#include <unordered_set>

namespace pcl::spherical_shadow::tools {

/// Scans in one frame, with the first one's fields. Each cube of edge `leaf` keeps its first point.
class MergedMap {
public:
  /// A leaf of 0 keeps every point.
  explicit MergedMap(double leaf) : leaf_(leaf) {}

  void add(const Scan& scan, const PlainMatrix4& pose);
  /// Frees what only adding needs.
  void finish() { filled_ = decltype(filled_)(); }
  /// Empty until a scan is added.
  const std::optional<PointTable>& table() const { return table_; }

private:
  using Cube = std::array<double, 3>;

  bool isNew(const Eigen::Vector3d& position);

  double leaf_;
  std::optional<PointTable> table_;
  std::unordered_set<Cube, boost::hash<Cube>> filled_;
};

} // namespace pcl::spherical_shadow::tools
