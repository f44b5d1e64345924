#include "solver/surface_constraint.h"

#include "cloud/statistics.h"

namespace pcl::spherical_shadow {
namespace {

using Lanes = Eigen::Array<float, kVoxelBatch, 1>; // one value for each voxel
using Triple = std::array<Lanes, 3>;

/// Both scans' points in each voxel, on the target patch's axes: its normal first.
struct Pairs {
  Lanes target_count;
  Lanes source_count;
  Lanes target_share; // of the say in the shared plane; equal once both have ample points
  Triple target_spread;
  Triple source_spread;
  Triple source_crossed; // between each axis and the next
  Triple gap;            // from the source's mean to the target's
  Triple beam;
};

Lanes dot(const Triple& a, const Triple& b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

/// The voxels as they come, one to a lane.
struct Gathered {
  std::array<Triple, 3> axes;
  Triple source_squares; // this and the next in the source's frame
  Triple source_crossed;
  Triple gap;
  Triple beam;
};

Gathered gather(const std::array<const VoxelMatch*, kVoxelBatch>& matches, const Pass& pass,
                Pairs& pairs)
{
  const Eigen::Vector3d viewpoint = pass.noise.viewpoint.value_or(Eigen::Vector3d::Zero());
  Gathered raw;
  for (int lane = 0; lane < Lanes::SizeAtCompileTime; ++lane) {
    const Patch& patch = *matches[lane]->target;
    const Moments& source = matches[lane]->source;
    const Eigen::Vector3d gap = patch.mean - pass.pose * source.mean;
    pairs.target_count[lane] = static_cast<float>(patch.count);
    pairs.source_count[lane] = static_cast<float>(source.count);
    for (int axis = 0; axis < 3; ++axis) {
      for (int row = 0; row < 3; ++row) {
        raw.axes[axis][row][lane] = patch.axes(row, axis);
      }
      pairs.target_spread[axis][lane] = patch.variances[axis];
      raw.source_squares[axis][lane] = source.covariance(axis, axis);
      raw.source_crossed[axis][lane] = source.covariance(axis, (axis + 1) % 3);
      raw.gap[axis][lane] = static_cast<float>(gap[axis]);
      raw.beam[axis][lane] = static_cast<float>(patch.mean[axis] - viewpoint[axis]);
    }
  }
  return raw;
}

/// A 2D source's lines become walls as the target's did, and have no height to differ in.
void raiseWalls(const std::array<Triple, 3>& axes, const Eigen::Vector3f& scan_normal, Pairs& pairs)
{
  Triple up;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    up[axis] = axes[axis][0] * scan_normal[0] + axes[axis][1] * scan_normal[1] +
               axes[axis][2] * scan_normal[2];
  }
  const Lanes height = dot({up[0].square(), up[1].square(), up[2].square()}, pairs.target_spread);
  const Lanes rise = dot(up, pairs.gap);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    pairs.source_spread[axis] += height * up[axis].square();
    pairs.source_crossed[axis] += height * up[axis] * up[(axis + 1) % 3];
    pairs.gap[axis] -= rise * up[axis];
  }
}

Pairs pairsOf(const std::array<const VoxelMatch*, kVoxelBatch>& matches, const Pass& pass)
{
  constexpr float kAmplePoints = 30.0F;
  const Eigen::Matrix3f turn = pass.pose.linear().cast<float>();
  Pairs pairs;
  const Gathered raw = gather(matches, pass, pairs);
  const Lanes per_range = (dot(raw.beam, raw.beam).sqrt() + 1e-30F).inverse();
  std::array<Triple, 3> axes; // in the source's frame
  std::array<Triple, 3> spread_axes;
  for (int axis = 0; axis < 3; ++axis) {
    const Triple& own = raw.axes[axis];
    Triple& turned = axes[axis];
    for (int row = 0; row < 3; ++row) {
      turned[row] = turn(0, row) * own[0] + turn(1, row) * own[1] + turn(2, row) * own[2];
    }
    for (int row = 0; row < 3; ++row) {
      spread_axes[axis][row] = raw.source_squares[row] * turned[row] +
                               raw.source_crossed[row] * turned[(row + 1) % 3] +
                               raw.source_crossed[(row + 2) % 3] * turned[(row + 2) % 3];
    }
    pairs.gap[axis] = dot(own, raw.gap);
    pairs.beam[axis] = pass.noise.viewpoint ? Lanes(dot(own, raw.beam) * per_range) : Lanes::Zero();
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    pairs.source_spread[axis] = dot(axes[axis], spread_axes[axis]);
    pairs.source_crossed[axis] = dot(axes[(axis + 1) % 3], spread_axes[axis]);
  }
  if (!pass.scan_normal.isZero(0.0F)) {
    raiseWalls(raw.axes, pass.scan_normal, pairs);
  }
  const Lanes target_say = (pairs.target_count - 1.0F).min(kAmplePoints);
  pairs.target_share = target_say / (target_say + (pairs.source_count - 1.0F).min(kAmplePoints));
  return pairs;
}

/// The slopes of the plane that fits both scans, against the target's own.
std::array<Lanes, 2> sharedSlopes(const Pairs& pairs, const Pass& pass)
{
  // Range noise would turn the normal away from the beam. No more is taken out than is there.
  constexpr std::array<float, 3> kRoom{1.3F, 0.5F, 0.5F};
  Lanes crowding = Lanes::Constant(1e-30F);
  for (std::size_t axis = 0; axis < 3; ++axis) {
    crowding +=
        pairs.beam[axis].square() / (kRoom[axis] * pairs.target_spread[axis] + pass.least_variance);
  }
  const Lanes range_noise = crowding.inverse().min(static_cast<float>(pass.noise.along_beam));
  const Lanes source_share = 1.0F - pairs.target_share;
  const auto pooled = [&](std::size_t axis) -> Lanes {
    return source_share * pairs.source_spread[axis] +
           pairs.target_share * pairs.target_spread[axis] - range_noise * pairs.beam[axis].square();
  };
  const auto crossed = [&](std::size_t axis) -> Lanes {
    return source_share * pairs.source_crossed[axis] -
           range_noise * pairs.beam[axis] * pairs.beam[(axis + 1) % 3];
  };
  const Lanes ratio = crossed(1) / pooled(2);
  const Lanes first = (crossed(0) - ratio * crossed(2)) / (pooled(1) - ratio * crossed(1));
  return {first, crossed(2) / pooled(2) - ratio * first};
}

/// Variances along the shared normal.
struct Thickness {
  Lanes target;
  Lanes source;
};

/// A few points can look thin by chance, so each thickness leans on a broader estimate: the
/// target's on the cloud's noise, and the source's on the target's. One source point is enough.
Thickness measureThickness(const Pairs& pairs, const Triple& normal, const Lanes& noise,
                           const Pass& pass)
{
  constexpr float kPriorPoints = 6.0F;
  Lanes of_target = Lanes::Zero();
  Lanes of_source = Lanes::Zero();
  for (std::size_t axis = 0; axis < 3; ++axis) {
    of_target += normal[axis].square() * pairs.target_spread[axis];
    of_source += normal[axis] * (normal[axis] * pairs.source_spread[axis] +
                                 2.0F * normal[(axis + 1) % 3] * pairs.source_crossed[axis]);
  }
  const Lanes target =
      pass.least_variance + ((pairs.target_count - 1.0F) * of_target + kPriorPoints * noise) /
                                (pairs.target_count + (kPriorPoints - 3.0F));
  return {target, ((pairs.source_count - 1.0F) * of_source.max(0.0F) + kPriorPoints * target) /
                      (pairs.source_count + (kPriorPoints - 1.0F))};
}

/// The variance of the target normal's angle toward an in-plane axis.
Lanes tiltVariance(const Pairs& pairs, std::size_t axis, const Lanes& thickness,
                   const Lanes& roughness, const Lanes& noise, const Pass& pass)
{
  const Lanes& spread = pairs.target_spread[axis];
  const Lanes per_spread = (spread - pairs.target_spread[0]).inverse();
  // The beam shears the noise, and so do the wedge's sides, which run along it.
  const Lanes facing = pairs.beam[0].abs().max(1e-3F);
  const Lanes shear = static_cast<float>(0.3 * pass.noise.along_beam) * facing +
                      static_cast<float>(0.6 * pass.noise.isotropic) / facing;
  const Lanes by_chance = thickness * per_spread / pairs.target_count * (spread * per_spread);
  const Lanes by_shape = 0.1F * roughness * per_spread;
  const Lanes by_clipping = (0.5F * noise.max(thickness) * per_spread).square();
  const Lanes by_shear = (shear * pairs.beam[axis] * per_spread).square();
  return by_chance + by_shape + by_clipping + by_shear;
}

} // namespace

std::array<Constraint, kVoxelBatch>
surfaceConstraints(const std::array<const VoxelMatch*, kVoxelBatch>& matches, const Pass& pass)
{
  constexpr float kNoiseMargin = 1.25F;
  constexpr auto kLeastTilt = static_cast<float>(1.0 * kDegree);
  const Pairs pairs = pairsOf(matches, pass);
  const Lanes per_target = pairs.target_count.inverse();
  const Lanes per_source = pairs.source_count.inverse();
  const std::array<Lanes, 2> slopes = sharedSlopes(pairs, pass);
  const Lanes cosine = (1.0F + slopes[0].square() + slopes[1].square()).sqrt().inverse();
  const Triple normal{cosine, -slopes[0] * cosine, -slopes[1] * cosine};
  const Lanes noise = static_cast<float>(pass.noise.isotropic) +
                      static_cast<float>(pass.noise.along_beam) * pairs.beam[0].square();
  const Thickness thickness = measureThickness(pairs, normal, noise, pass);
  const Lanes roughness = (thickness.target - kNoiseMargin * noise).max(0.0F);

  const Lanes by_sampling = thickness.target * per_target + thickness.source * per_source;
  const Lanes by_hidden_roughness =
      static_cast<float>(pass.noise.hidden_roughness) * noise * (per_target + per_source);
  // Thicknesses that differ by more than chance mean that the scans see different things.
  const Lanes by_mismatch =
      ((thickness.target.sqrt() - thickness.source.sqrt()).square() - 2.0F * by_sampling).max(0.0F);
  Lanes variance = by_sampling + by_hidden_roughness + by_mismatch;
  Lanes bending = Lanes::Zero();
  std::array<Lanes, 2> doubts;
  for (std::size_t axis = 1; axis < 3; ++axis) {
    const Lanes tilt = tiltVariance(pairs, axis, thickness.target, roughness, noise, pass);
    const Lanes slide = pairs.gap[axis].square();
    // On a curved surface, points that spread wider have their mean deeper.
    const Lanes widening = pairs.source_spread[axis] * (1.0F - per_source) -
                           pairs.target_spread[axis] * (1.0F - per_target) +
                           slide * (2.0F * pairs.target_share - 1.0F);
    variance += pairs.target_share * tilt * slide +
                roughness * (widening / pairs.target_spread[axis]).square();
    bending += 0.25F * widening.square();
    doubts[axis - 1] = (tilt + slopes[axis - 1].square() + kLeastTilt * kLeastTilt).sqrt();
  }

  const Lanes residual =
      normal[0] * pairs.gap[0] + normal[1] * pairs.gap[1] + normal[2] * pairs.gap[2];
  std::array<Constraint, kVoxelBatch> constraints;
  for (int lane = 0; lane < Lanes::SizeAtCompileTime; ++lane) {
    constraints[lane] = {matches[lane]->target->axes *
                             Eigen::Vector3f(normal[0][lane], normal[1][lane], normal[2][lane]),
                         residual[lane],
                         variance[lane],
                         bending[lane],
                         {doubts[0][lane], doubts[1][lane]}};
  }
  return constraints;
}

} // namespace pcl::spherical_shadow
