// Every grid, level and method reduces its voxels to these rows, and one solver takes them.
#pragma once

#include "kernels/parallel.h"
#include "solver/pose.h"

#include <array>
#include <vector>

namespace pcl::spherical_shadow {

/// After a twist d, `residual - jacobian . d` should be zero, within `variance`.
struct Constraint {
  Vector6 jacobian = Vector6::Zero();
  double residual = 0.0;
  double variance = 1.0;
  double weight = 1.0; // robust, from 0 to 1
  /// The residual that a unit of curvature would cause, squared.
  double bending = 0.0;
  Eigen::Vector3d lever = Eigen::Vector3d::Zero(); // from the pivot to the voxel
  /// One standard deviation of the direction's own error, toward each of the other two axes.
  std::array<Eigen::Vector3f, 2> tilts{Eigen::Vector3f::Zero(), Eigen::Vector3f::Zero()};
  std::size_t match = 0; // index of the VoxelMatch
};

using Constraints = std::vector<Constraint>;

struct NormalEquations {
  Matrix6 information = Matrix6::Zero();
  Vector6 gradient = Vector6::Zero();

  EIGEN_ALWAYS_INLINE void add(const Vector6& jacobian, double residual, double weight)
  {
    const Vector6 weighted = weight * jacobian;
    information.noalias() += weighted * jacobian.transpose();
    gradient += residual * weighted;
  }

  void operator+=(const NormalEquations& other)
  {
    information += other.information;
    gradient += other.gradient;
  }
};

/// The total of what add(index, sum) adds up for each of `count` rows.
template <typename Sum, typename Add>
Sum sumOverRows(std::size_t count, int threads, const Add& add)
{
  constexpr std::size_t kGrain = 200;
  const Chunks chunks(count, kGrain);
  return parallelSum<Sum>(chunks, threads, [&](std::size_t chunk, Sum& sum) {
    for (std::size_t index = chunks.begin(chunk), end = chunks.end(chunk); index < end; ++index) {
      add(index, sum);
    }
  });
}

/// Geman-McClure's weight. The residual and the kernel's width are in deviations.
inline double robustWeight(double squared_residual, double width)
{
  const double spread = 1.0 + squared_residual * (1.0 / (width * width));
  return 1.0 / (spread * spread);
}

} // namespace pcl::spherical_shadow
