#pragma once

#include "grid/moments.h"

#include <vector>

namespace pcl::spherical_shadow {

/// A target voxel's points, by their principal axes.
struct Patch {
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::Matrix3f axes = Eigen::Matrix3f::Identity();  // columns, the normal first
  Eigen::Vector3f variances = Eigen::Vector3f::Zero(); // ascending
  int count = 0;
  bool flat = false; // has a normal that can be trusted

  Eigen::Vector3d normal() const { return axes.col(0).cast<double>(); }
  Eigen::Matrix3d covariance() const;

  /// Stricter than `flat`, which lets foliage and trunks through to count by their thickness.
  bool isPlane() const { return flat && variances[0] < 0.2F * variances[1]; }

  /// One scan line, spread by range noise, makes a perfect plane that holds the beam and travels
  /// with the sensor. A real surface this close to edge-on gets few points anyway.
  bool isEdgeOnFrom(const Eigen::Vector3d& sensor) const;
};

/// Sets `flat` from the shape alone; each grid adds its own test for single scan lines.
Patch makePatch(const Moments& moments, int min_count);

/// The source's points inside one target voxel, in the source's frame.
struct VoxelMatch {
  const Patch* target = nullptr;
  Moments source;
};

} // namespace pcl::spherical_shadow
