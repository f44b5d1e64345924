#include "sequence/local_map.h"

#include "cloud/moments.h"
#include "cloud/planar_scan.h"
#include "tuning.h"

namespace pcl::spherical_shadow {

bool LocalMap::wants(const Pose& pose) const
{
  return empty() || Body{Eigen::Vector3d::Zero(), radius_}.distance(pose, last_) >
                        tuning::kKeyFrameSpacing * radius_;
}

void LocalMap::add(const PointView& scan, const Pose& pose, const OdometryOptions& options)
{
  Sample sample;
  takeSample(scan, 1000, 1, sample);
  radius_ = sample.radius;
  if (empty()) {
    spacing_ = std::clamp(tuning::kMapPointSpacing * radius_, 1e-9, options.grid.resolution / 4);
    is_planar_ = !planarScanNormal(sample, Eigen::Vector3d::Zero()).isZero();
  }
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
    taken_.insertEach(other.cells, [](std::size_t) {});
  }
  cells_.resize(scan.size);
  kernels::locateInCells(
      scan, toGridFrame(obliqueRotation() * pose.linear() / spacing_, pose.inverse().translation()),
      cells_.data());
  taken_.insertEach(cells_, [&](std::size_t index) {
    const Eigen::Vector3f point = (pose * toVector(scan[index])).cast<float>();
    frame.points.push_back({point.x(), point.y(), point.z(), 0.0F});
    frame.cells.push_back(cells_[index]);
  });
  matcher_.addTarget(
      {viewOf(frame.points), {pose.translation(), pose.linear()}, options.grid, nullptr},
      std::to_string(slot), options.solver.threads);
}

PackedPoints LocalMap::points(const Pose& placement) const
{
  PackedPoints points;
  for (const KeyFrame& frame : ring_) {
    for (const std::array<float, 4>& point : frame.points) {
      Eigen::Vector3f::Map(points.emplace_back().data()) =
          (placement * toVector(point.data())).cast<float>();
    }
  }
  return points;
}

} // namespace pcl::spherical_shadow
