#pragma once

#include "io/files.h"

#include <pcl/spherical_shadow/geometry.h>
#include <pcl/spherical_shadow/point_view.h>

namespace pcl::spherical_shadow::tools {

/// A file's cloud, and its points as the core takes them.
struct Scan {
  Path path;
  PointTable table;
  /// Subtracted from `points` and `sensor`. Zero, unless float would round the coordinates.
  Eigen::Vector3d offset = Eigen::Vector3d::Zero();
  PackedPoints points = {}; // one for each of the table's
  SensorFrame sensor = {};

  PointView view() const { return viewOf(points); }
  bool isOffset() const { return !offset.isZero(); }
};

/// Prints the reader's warnings.
Scan loadScan(const Path& path);

/// The cloud with its points, normals and viewpoint moved. What is no return stays as it is.
PointTable transformed(const PointTable& table, const PlainMatrix4& transform);

} // namespace pcl::spherical_shadow::tools
