#include "sequence/local_map.h"

#include "cloud/moments.h"
#include "cloud/sampling.h"
#include "tuning.h"

namespace pcl::spherical_shadow {

bool LocalMap::wants(const Pose& pose, double scale) const
{
  return empty() || Body{Eigen::Vector3d::Zero(), tuning::kTypicalRange * scale}.distance(
                        pose, last_) > tuning::kKeyFrameSpacing * scale;
}

void LocalMap::add(const PointView& scan, const Pose& pose, double scale,
                   const OdometryOptions& options)
{
  spacing_ = empty() ? tuning::kMapPointSpacing * scale : spacing_;
  last_ = pose;
  ring_.resize(tuning::kKeyFrames);
  const std::size_t slot = added_++ % ring_.size();
  KeyFrame& frame = ring_[slot];
  frame.points.clear();
  frame.cells.clear();
  std::size_t held = scan.size / 8;
  for (const KeyFrame& other : ring_) {
    held += other.cells.size();
  }
  taken_.reset(2 * held / 3);
  for (const KeyFrame& other : ring_) {
    for (const CellKey cell : other.cells) {
      taken_.insert(cell, 0);
    }
  }
  const kernels::GridFrame cells =
      toGridFrame(obliqueRotation() * pose.linear() / spacing_, pose.inverse().translation());
  forEachCell(scan, cells, [&](std::size_t index, CellKey cell) {
    const auto mark = static_cast<std::int32_t>(index + 1);
    if (taken_.insert(cell, mark) == mark) {
      const Eigen::Vector3f point = (pose * toVector(scan[index])).cast<float>();
      frame.points.push_back({point.x(), point.y(), point.z(), 0.0F});
      frame.cells.push_back(cell);
    }
  });
  matcher_.addTarget(
      {viewOf(frame.points), {pose.translation(), pose.linear()}, options.grid, nullptr},
      std::to_string(slot), options.solver.threads);
}

PackedPoints LocalMap::points() const
{
  PackedPoints points;
  for (const KeyFrame& frame : ring_) {
    points.insert(points.end(), frame.points.begin(), frame.points.end());
  }
  return points;
}

} // namespace pcl::spherical_shadow
