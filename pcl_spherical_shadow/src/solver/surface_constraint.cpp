#include "solver/surface_constraint.h"

#include "grid/statistics.h"

#include <pcl/spherical_shadow/geometry.h>

namespace pcl::spherical_shadow {
namespace {

/// Both scans' points in one voxel, on the target patch's axes: its normal first.
struct Pair {
  double target_count;
  double source_count;
  double target_share; // of the say in the shared plane; equal once both have ample points
  Eigen::Vector3d target_spread;
  Eigen::Matrix3d source_spread;
  Eigen::Vector3d gap; // from the source's mean to the target's
  Eigen::Vector3d beam;
};

/// The slopes of the plane that fits both scans, against the target's own.
Eigen::Vector2d sharedSlopes(const Pair& pair, const Pass& pass)
{
  Eigen::Matrix3d pooled = (1.0 - pair.target_share) * pair.source_spread;
  pooled.diagonal() += pair.target_share * pair.target_spread;
  if (pass.noise.along_beam > 0.0) {
    // Range noise would turn the normal away from the beam. No more is taken out than is there.
    const Eigen::Array3d room =
        Eigen::Array3d(1.3, 0.5, 0.5) * pair.target_spread.array() + pass.least_variance;
    const double range_noise =
        std::min(pass.noise.along_beam, 1.0 / (pair.beam.array().square() / room).sum());
    pooled -= range_noise * pair.beam * pair.beam.transpose();
  }
  return pooled.bottomRightCorner<2, 2>().inverse() * pooled.block<2, 1>(1, 0);
}

/// Variances along the shared normal.
struct Thickness {
  double target;
  double source;
};

/// A few points can look thin by chance, so each thickness leans on a broader estimate: the
/// target's on the cloud's noise, and the source's on the target's. One source point is enough.
Thickness measureThickness(const Pair& pair, const Eigen::Vector3d& normal, double noise,
                           const Pass& pass)
{
  constexpr double kPriorPoints = 6.0;
  const double target_squares =
      (pair.target_count - 1.0) * normal.cwiseAbs2().dot(pair.target_spread);
  const double source_squares =
      (pair.source_count - 1.0) * std::max(0.0, normal.dot(pair.source_spread * normal));
  const double target = pass.least_variance + (target_squares + kPriorPoints * noise) /
                                                  (pair.target_count - 3.0 + kPriorPoints);
  return {target,
          (source_squares + kPriorPoints * target) / (pair.source_count - 1.0 + kPriorPoints)};
}

/// The variance of the target normal's angle toward each in-plane axis.
Eigen::Array2d tiltVariances(const Pair& pair, double thickness, double roughness, double noise,
                             const Pass& pass)
{
  const Eigen::Array2d spread = pair.target_spread.tail<2>();
  const Eigen::Array2d per_spread = (spread - pair.target_spread[0]).inverse();
  // The beam shears the noise, and so do the wedge's sides, which run along it.
  const double shear = pass.noise.viewpoint ? 0.3 * pass.noise.along_beam * pair.beam[0] +
                                                  0.6 * pass.noise.isotropic / pair.beam[0]
                                            : 0.0;
  const Eigen::Array2d by_chance = thickness / pair.target_count * spread * per_spread.square();
  const Eigen::Array2d by_shape = 0.1 * roughness * per_spread;
  const Eigen::Array2d by_clipping = (0.5 * std::max(noise, thickness) * per_spread).square();
  const Eigen::Array2d by_shear = (shear * pair.beam.tail<2>().array() * per_spread).square();
  return by_chance + by_shape + by_clipping + by_shear;
}

} // namespace

Constraint surfaceConstraint(const VoxelMatch& match, const Pass& pass)
{
  constexpr int kAmplePoints = 30;
  constexpr double kNoiseMargin = 1.25;
  constexpr double kLeastTilt = 1.0 * kDegree;
  const Patch& patch = *match.target;
  const Eigen::Matrix3d axes = patch.axes.cast<double>();
  const Eigen::Matrix3d source_to_patch = axes.transpose() * pass.pose.linear();
  const Eigen::Vector3d source_mean = pass.pose * match.source.mean;
  const double target_say = std::min(patch.count - 1, kAmplePoints);
  const double source_say = std::min(match.source.count - 1, kAmplePoints);
  const Pair pair{static_cast<double>(patch.count),
                  static_cast<double>(match.source.count),
                  target_say / (target_say + source_say),
                  patch.variances.cast<double>(),
                  source_to_patch * match.source.covariance * source_to_patch.transpose(),
                  axes.transpose() * (patch.mean - source_mean),
                  pass.noise.beamTo(patch)};
  const double per_target = 1.0 / pair.target_count;
  const double per_source = 1.0 / pair.source_count;

  const Eigen::Vector2d slopes = sharedSlopes(pair, pass);
  const Eigen::Vector3d normal =
      Eigen::Vector3d(1.0, -slopes[0], -slopes[1]) * (1.0 / std::sqrt(1.0 + slopes.squaredNorm()));
  const double noise = pass.noise.alongNormal(pair.beam);
  const Thickness thickness = measureThickness(pair, normal, noise, pass);
  const double roughness = std::max(0.0, thickness.target - kNoiseMargin * noise);
  const Eigen::Array2d tilts = tiltVariances(pair, thickness.target, roughness, noise, pass);
  const Eigen::Array2d slide = pair.gap.tail<2>().array().square();
  // On a curved surface, points that spread wider have their mean deeper.
  const Eigen::Array2d widening =
      pair.source_spread.diagonal().tail<2>().array() * (1.0 - per_source) -
      pair.target_spread.tail<2>().array() * (1.0 - per_target) +
      slide * (2 * pair.target_share - 1.0);

  const double by_sampling = thickness.target * per_target + thickness.source * per_source;
  const double by_hidden_roughness =
      pass.noise.hidden_roughness * noise * (per_target + per_source);
  // Thicknesses that differ by more than chance mean that the scans see different things.
  const double by_mismatch =
      std::max(0.0, thickness.target + thickness.source -
                        2 * std::sqrt(thickness.target * thickness.source) - 2 * by_sampling);
  const double by_tilt = pair.target_share * (tilts * slide).sum();
  const double by_curvature =
      roughness * (widening / pair.target_spread.tail<2>().array()).square().sum();

  Constraint constraint;
  constraint.lever = source_mean - pass.pivot;
  constraint.jacobian = jacobianAlong(axes * normal, constraint.lever);
  constraint.residual = normal.dot(pair.gap);
  constraint.variance = by_sampling + by_hidden_roughness + by_mismatch + by_tilt + by_curvature;
  constraint.bending = (widening / 2).square().sum();
  const Eigen::Array2f doubt =
      (tilts + slopes.array().square() + square(kLeastTilt)).sqrt().cast<float>();
  constraint.tilts = {patch.axes.col(1) * doubt[0], patch.axes.col(2) * doubt[1]};
  return constraint;
}

} // namespace pcl::spherical_shadow
