#include "cloud/patch.h"

#include "cloud/statistics.h"

#include <pcl/spherical_shadow/geometry.h>

namespace pcl::spherical_shadow {

Eigen::Matrix3d Patch::covariance() const
{
  return (axes * variances.asDiagonal() * axes.transpose()).cast<double>();
}

bool Patch::isEdgeOnFrom(const Eigen::Vector3d& sensor) const
{
  const Eigen::Vector3d beam = mean - sensor;
  return square(normal().dot(beam)) <= square(tuning::kEdgeOnAngle) * beam.squaredNorm();
}

void PatchBatch::add(const Moments& moments, const Eigen::Vector3f& extrusion)
{
  Eigen::Matrix3f covariance = moments.covariance;
  if (!extrusion.isZero(0.0F)) {
    covariance += extrusion * extrusion.transpose() / 12;
  }
  traces_[size_] = covariance.diagonal().cwiseAbs().sum() + 1e-30F;
  const float scale = 1.0F / traces_[size_];
  for (int axis = 0; axis < 3; ++axis) {
    spreads_.variances[axis][size_] = covariance(axis, axis) * scale;
    spreads_.crossed[axis][size_] = covariance(axis, (axis + 1) % 3) * scale;
  }
  patches_[size_].mean = moments.mean;
  patches_[size_].count = moments.count;
  extrusions_[size_++] = extrusion;
}

Patch* PatchBatch::findAxes(int min_count)
{
  kernels::findPrincipalAxes(spreads_);
  for (std::size_t i = 0; i < size_; ++i) {
    Patch& patch = patches_[i];
    for (int axis = 0; axis < 3; ++axis) {
      patch.variances[axis] = std::max(0.0F, spreads_.variances[axis][i] * traces_[i]);
      patch.axes.col(axis) << spreads_.axes[axis][0][i], spreads_.axes[axis][1][i],
          spreads_.axes[axis][2][i];
    }
    patch.flat = (patch.count >= min_count) &
                 (patch.variances[0] < tuning::kThickestSurface * patch.variances[1]);
  }
  return patches_.data();
}

void PatchBatch::prove()
{
  const kernels::SpreadBatch::Column departures =
      kernels::findDepartureFromConics(spreads_, tuning::kLeastDepartureFromConic);
  for (std::size_t i = 0; i < size_; ++i) {
    patches_[i].proven = patches_[i].flat & (departures[i] > 0.0F);
  }
  size_ = 0;
}

VoxelMatch matchOf(const Patch& target, const kernels::CentredSums& source)
{
  const auto& [linear, squares, crossed] = source.offsets;
  const Eigen::Array4f sum(linear.data());
  const Eigen::Array4f offset = sum / std::max(sum[3], 1.0F);
  const float scale = 1.0F / std::max(sum[3] - 1.0F, 1.0F);
  const Eigen::Array4f s = (Eigen::Array4f(squares.data()) - sum * offset) * scale;
  const Eigen::Array4f c =
      (Eigen::Array4f(crossed.data()) - sum * Eigen::Array4f(offset[1], offset[2], offset[0], 0)) *
      scale;
  VoxelMatch match{&target, {}, {crossed[3], squares[3]}};
  match.source.mean = toVector(source.centre.data()) + toVector(offset.data());
  match.source.covariance << s.x(), c.x(), c.z(), c.x(), s.y(), c.y(), c.z(), c.y(), s.z();
  match.source.count = static_cast<int>(sum[3]);
  return match;
}

} // namespace pcl::spherical_shadow
