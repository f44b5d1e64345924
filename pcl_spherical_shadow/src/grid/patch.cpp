#include "grid/patch.h"

#include "grid/statistics.h"

#include <pcl/spherical_shadow/geometry.h>

#include <Eigen/Eigenvalues>

namespace pcl::spherical_shadow {

Eigen::Matrix3d Patch::covariance() const
{
  return (axes * variances.asDiagonal() * axes.transpose()).cast<double>();
}

bool Patch::isEdgeOnFrom(const Eigen::Vector3d& sensor) const
{
  constexpr double kLeastAngle = 3.0 * kDegree;
  const Eigen::Vector3d beam = mean - sensor;
  return square(normal().dot(beam)) <= square(kLeastAngle) * beam.squaredNorm();
}

Patch makePatch(const Moments& moments, int min_count)
{
  constexpr float kThickest = 0.5F; // against the variance of the next axis
  Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d> solver;
  solver.computeDirect(moments.covariance);
  Patch patch;
  patch.mean = moments.mean;
  patch.axes = solver.eigenvectors().cast<float>();
  patch.variances = solver.eigenvalues().cwiseMax(0.0).cast<float>();
  patch.count = moments.count;
  patch.flat = patch.count >= min_count && patch.variances[0] < kThickest * patch.variances[1];
  return patch;
}

} // namespace pcl::spherical_shadow
