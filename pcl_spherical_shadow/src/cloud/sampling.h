#pragma once

#include <pcl/spherical_shadow/point_view.h>

#include <Eigen/Core>

#include <array>
#include <vector>

namespace pcl::spherical_shadow {

/// Some of a cloud's returns, and where the cloud lies.
struct Sample {
  PackedPoints points;
  double stands_for = 1.0;                          // returns in the cloud for each point here
  Eigen::Vector3d centre = Eigen::Vector3d::Zero(); // the median on each axis
  double radius = 0.0;                              // the median distance from the centre
  double extent = 0.0;                              // about the largest

  double returns() const { return stands_for * static_cast<double>(points.size()); }

  PointView view() const { return viewOf(points); }
};

/// Takes about `wanted` returns, evenly through the cloud's order.
void takeSample(const PointView& cloud, std::size_t wanted, int threads, Sample& sample);

/// Returns a view of `kept`.
PointView pointsWithin(const PointView& cloud, const Eigen::Vector3d& centre, double distance,
                       PackedPoints& kept);

/// A rotation that lines up with nothing built by people. A wall that ran along a cell boundary
/// would be cut lengthwise into halves whose means hardly follow the wall.
Eigen::Matrix3d obliqueRotation();

} // namespace pcl::spherical_shadow
