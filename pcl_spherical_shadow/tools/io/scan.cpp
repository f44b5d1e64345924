#include "io/scan.h"

#include "io/cloud_file.h"

#include <Eigen/Geometry>
#include <fmt/format.h>

#include <cstring>
#include <limits>
#include <optional>

namespace pcl::spherical_shadow::tools {
namespace {

constexpr double kFarForFloat = 2000.0; // where it rounds to a tenth of a millimetre

const Field* findField(const PointTable& table, std::string_view name)
{
  for (const Field& field : table.fields()) {
    if (field.name == name) {
      return &field;
    }
  }
  return nullptr;
}

Eigen::Vector3d medianPosition(const PointTable& table)
{
  constexpr std::size_t kProbes = 5000;
  Eigen::Vector3d median = Eigen::Vector3d::Zero();
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<double> values;
    for (std::size_t i = 0; i < table.size(); i += table.size() / kProbes + 1) {
      if (table.hasReturn(i)) {
        values.push_back(table.position(i)[axis]);
      }
    }
    std::sort(values.begin(), values.end());
    median[axis] = values.empty() ? 0.0 : values[values.size() / 2];
  }
  return median;
}

/// Coordinates that were stored as float are rounded already. Moving them would only hide that.
Eigen::Vector3d chooseOffset(const PointTable& table)
{
  const Field* x = findField(table, "x");
  if (x != nullptr && x->kind == 'F' && x->size == sizeof(float)) {
    return Eigen::Vector3d::Zero();
  }
  const Eigen::Vector3d centre = medianPosition(table);
  if (centre.norm() < kFarForFloat) {
    return Eigen::Vector3d::Zero();
  }
  return centre.array().round();
}

Eigen::Quaterniond orientationOf(const PointTable& table)
{
  const auto& [x, y, z, w, i, j, k] = table.viewpoint;
  const Eigen::Quaterniond stated(w, i, j, k);
  return stated.norm() > 0.0 ? stated.normalized() : Eigen::Quaterniond::Identity();
}

void turnNormals(PointTable& table, const std::string& prefix, const Eigen::Matrix3d& rotation)
{
  const std::array<const Field*, 3> fields{findField(table, prefix + "x"),
                                           findField(table, prefix + "y"),
                                           findField(table, prefix + "z")};
  if (std::any_of(fields.begin(), fields.end(),
                  [](const Field* field) { return field == nullptr || field->kind != 'F'; })) {
    return;
  }
  for (std::size_t index = 0; index < table.size(); ++index) {
    char* point = table.point(index);
    const auto load = [&](const Field* field) { return field->load(point + field->offset); };
    const Eigen::Vector3d normal =
        rotation * Eigen::Vector3d(load(fields[0]), load(fields[1]), load(fields[2]));
    for (std::size_t axis = 0; axis < 3; ++axis) {
      fields[axis]->store(normal[static_cast<Eigen::Index>(axis)], point + fields[axis]->offset);
    }
  }
}

} // namespace

Scan loadScan(const Path& path)
{
  Scan scan{path, readCloud(path)};
  const PointTable& table = scan.table;
  for (const std::string& warning : table.warnings) {
    fmt::print(stderr, "warning: {}: {}\n", path.string(), warning);
  }
  scan.offset = chooseOffset(table);
  scan.sensor = {Eigen::Vector3d(table.viewpoint.data()) - scan.offset,
                 orientationOf(table).toRotationMatrix()};
  scan.points.resize(table.size());
  for (std::size_t index = 0; index < table.size(); ++index) {
    const Eigen::Vector3d local = table.position(index) - scan.offset;
    if (table.hasReturn(index) && local.cwiseAbs().maxCoeff() < std::numeric_limits<float>::max()) {
      Eigen::Vector3f::Map(scan.points[index].data()) = local.cast<float>();
    }
  }
  return scan;
}

PointTable transformed(const PointTable& table, const PlainMatrix4& transform)
{
  const Eigen::Isometry3d pose{Eigen::Matrix4d(transform)};
  const bool goes_far = pose.translation().norm() > kFarForFloat;
  PointTable moved = table.withFloatPositions(goes_far ? sizeof(double) : sizeof(float));
  for (std::size_t index = 0; index < table.size(); ++index) {
    if (table.hasReturn(index)) {
      moved.setPosition(index, pose * table.position(index));
    }
  }
  for (const char* prefix : {"normal_", "n"}) {
    turnNormals(moved, prefix, pose.linear());
  }
  const Eigen::Vector3d origin = pose * Eigen::Vector3d(table.viewpoint.data());
  const Eigen::Quaterniond turn = Eigen::Quaterniond(pose.linear()) * orientationOf(table);
  moved.viewpoint = {origin.x(), origin.y(), origin.z(), turn.w(), turn.x(), turn.y(), turn.z()};
  return moved;
}

} // namespace pcl::spherical_shadow::tools
