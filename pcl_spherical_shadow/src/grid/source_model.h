#pragma once

#include "cloud/sampling.h"
#include "grid/cube_grid.h"

#include <pcl/spherical_shadow/sweep.h>

namespace pcl::spherical_shadow {

/// The source's own surfaces, so that its shape can be compared with the target's.
class SourceModel {
public:
  /// `sweep` is the expected motion of a source whose points have phases.
  void build(const Sample& sample, const std::optional<SweepMotion>& sweep, double scale,
             int threads, BlockSort& sort);

  /// Some points, spread evenly in space.
  PointView probes() const { return viewOf(probes_); }
  const Eigen::Vector3f& normalOfProbe(std::size_t index) const { return normals_[index]; }

  /// The normal of the source's surface that the point lies on; zero if it shows none there.
  Eigen::Vector3f normalAt(const Eigen::Vector3d& point) const;

  /// How far to believe a point that shows no surface of its own. In a sparse cloud all are so; in
  /// a dense one they are edges and scraps, which fit all sorts of planes.
  float creditOfSilence() const { return credit_of_silence_; }
  double scale() const { return cubes_.layout().sizeAt(1); }
  /// Of a 2D scan's plane, and otherwise zero.
  const Eigen::Vector3d& scanNormal() const { return cubes_.layout().scan_normal; }

private:
  float credit_of_silence_ = 1.0F;
  CubeGrid cubes_;
  PackedPoints probes_;
  std::vector<Eigen::Vector3f> normals_;
  PackedPoints deskewed_;
  CellTable table_;
};

} // namespace pcl::spherical_shadow
