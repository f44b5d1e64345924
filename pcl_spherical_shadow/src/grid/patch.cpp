#include "grid/patch.h"

#include "grid/statistics.h"

#include <pcl/spherical_shadow/geometry.h>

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

void makeBatchOfPatches(const Moments* moments, std::size_t count, int min_count, Patch* patches)
{
  constexpr float kThickest = 0.5F; // against the variance of the next axis
  kernels::SpreadBatch batch;
  for (std::size_t i = 0; i < count; ++i) {
    const Eigen::Matrix3d& covariance = moments[i].covariance;
    const double scale = 1.0 / (covariance.diagonal().cwiseAbs().sum() + 1e-30);
    for (int axis = 0; axis < 3; ++axis) {
      batch.variances[axis][i] = static_cast<float>(covariance(axis, axis) * scale);
      batch.crossed[axis][i] = static_cast<float>(covariance(axis, (axis + 1) % 3) * scale);
    }
  }
  kernels::findPrincipalAxes(batch);
  for (std::size_t i = 0; i < count; ++i) {
    Patch& patch = patches[i];
    const auto scale =
        static_cast<float>(std::min(1e30, moments[i].covariance.diagonal().cwiseAbs().sum()));
    for (int axis = 0; axis < 3; ++axis) {
      patch.variances[axis] = std::max(0.0F, batch.variances[axis][i] * scale);
      patch.axes.col(axis) << batch.axes[axis][0][i], batch.axes[axis][1][i],
          batch.axes[axis][2][i];
    }
    patch.mean = moments[i].mean;
    patch.count = moments[i].count;
    patch.flat = patch.count >= min_count && patch.variances[0] < kThickest * patch.variances[1];
  }
}

} // namespace pcl::spherical_shadow
