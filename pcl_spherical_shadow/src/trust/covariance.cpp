#include "trust/covariance.h"

#include "cloud/statistics.h"
#include "solver/decompositions.h"
#include "trust/testimony.h"

namespace pcl::spherical_shadow {
namespace {

constexpr std::size_t kStrips = 3;
constexpr std::size_t kRings = 3;
constexpr std::size_t kRegions = 6 * kStrips * kStrips * kRings;

/// Splits the scene around the pivot: each face of a cube into squares, and those by distance.
std::size_t regionOf(const Eigen::Vector3d& lever, double radius)
{
  Eigen::Index face = 0;
  const double depth = lever.cwiseAbs().maxCoeff(&face);
  std::size_t region = 2 * static_cast<std::size_t>(face) + (lever[face] < 0.0 ? 1U : 0U);
  for (const Eigen::Index axis : {(face + 1) % 3, (face + 2) % 3}) {
    region = kStrips * region + (3 * lever[axis] > -depth ? 1U : 0U) +
             (3 * lever[axis] > depth ? 1U : 0U);
  }
  const double distance = lever.squaredNorm() / square(radius);
  return kRings * region + (distance > 0.5 ? 1U : 0U) + (distance > 2.0 ? 1U : 0U);
}

/// The voxels' variances give a covariance that takes their errors as independent. Neighbours share
/// errors, though, from calibration or motion during the scan. How differently whole regions pull
/// on the pose shows that (a clustered sandwich estimate), and what exceeds chance is added.
Matrix6 robustCovariance(const Solution& solution, const Body& body, double coverings)
{
  struct Region {
    Matrix6 information = Matrix6::Zero();
    Vector6 gradient = Vector6::Zero();
  };
  // Two grids over the same points share the points' noise, but not the error of their cuts.
  const double double_counting = std::pow(coverings, 0.75);
  const VoxelRows& rows = solution.rows;
  std::array<Region, kRegions> regions{};
  for (Eigen::Index row = 0; row < rows.size(); ++row) {
    Region& region = regions[regionOf(rows.levers.row(row).cast<double>(), body.radius)];
    const Vector6 jacobian = rows.terms.block<1, 6>(row, 0).cast<double>();
    const Vector6 weighted = rows.weight[row] / rows.variance[row] * jacobian;
    region.information.noalias() += weighted * jacobian.transpose();
    region.gradient += rows.terms(row, 6) * weighted;
  }
  const Matrix6& information = solution.information;
  const Matrix6 inverse = solution.observability.invert(information);
  Matrix6 observed = Matrix6::Zero();
  for (const Region& region : regions) {
    // The pose has already yielded to each region, the more so the more the region weighs.
    const Vector6 pull = inverse * region.gradient;
    const Vector6 own_pull = pull + 0.5 * inverse * (region.information * pull);
    observed += own_pull * own_pull.transpose();
  }

  const Matrix6 modelled = double_counting * inverse;
  const Eigenpairs root = eigenpairsOf(information / double_counting);
  const Matrix6 whiten = root.vectors * root.values.cwiseMax(0.0).cwiseSqrt().asDiagonal();
  const Eigenpairs ratio = eigenpairsOf(whiten.transpose() * observed * whiten);
  const Vector6 beyond_chance = (ratio.values.array() - tuning::kChanceExcess).max(0.0);
  const Matrix6 axes = modelled * whiten * ratio.vectors;
  return modelled + axes * beyond_chance.asDiagonal() * axes.transpose();
}

/// The pose is no surer than the choice between it and its rivals, nor than that what fixes it has
/// stood still.
Matrix6 doubts(const Solution& solution, const std::vector<Vector6>& rivals, const Body& body,
               double scale)
{
  const VoxelRows& rows = solution.rows;
  Matrix6 covariance = Matrix6::Zero();
  for (const Vector6& slide : weakSlides(rows, solution.observability.projector(), scale)) {
    if (Testimony(rows, slide, scale).mayBeOfVehicles()) {
      // If the surface that faces this way had moved in any direction, each axis would have yielded
      // as far as its own surface let it.
      const Rows::Column area = rows.area * rows.credit;
      const Matrix6 facing = rows.information(area);
      const Matrix6 yield = 2.0 * slide.dot(facing * slide) * solution.observability.invert(facing);
      const Matrix6 motion = rows.motion(area, body);
      const Eigenpairs shares = eigenpairsOf(motion * yield * motion, motion);
      covariance = square(tuning::kVehicleStep * scale) * shares.vectors *
                   shares.values.cwiseMin(1.0).cwiseAbs2().asDiagonal() *
                   shares.vectors.transpose();
    }
  }
  for (const Vector6& rival : rivals) {
    covariance += rival * rival.transpose() / 4;
  }
  return covariance;
}

Matrix6 symmetric(const Matrix6& matrix) { return (matrix + matrix.transpose()) / 2; }

} // namespace

void predictError(const Solution& solution, const std::vector<Vector6>& rivals,
                  const TargetModel& target, const Body& body, const Start& start, Result& result)
{
  const Observability& observability = solution.observability;
  // The truth may lie as far as the reach along a blind direction, which is not known exactly.
  const Matrix6 about_pivot =
      square(start.reach) * observability.aim() + doubts(solution, rivals, body, start.metre) +
      (target.method() == Method::Robust ? robustCovariance(solution, body, target.coverings())
                                         : observability.invert(solution.information));
  const Pose& pose = solution.estimate.pose;
  const Eigen::Vector3d to_origin = pose.translation() - pose * body.pivot;
  const Matrix6 shift = pivotShift(to_origin);
  const Matrix6 observable_part = observability.projector() * pivotShift(-to_origin);
  Matrix6 covariance = shift * about_pivot * shift.transpose();
  result.information =
      symmetric(observable_part.transpose() * observability.invert(about_pivot) * observable_part);

  const double unknown = kUnknownDeviation * std::max(1.0, target.choice().scale);
  for (std::size_t column = 0; column < observability.blind().size(); ++column) {
    Vector6 direction = shift * observability.blind()[column];
    for (const PlainVector6& earlier : result.unobservable_directions) {
      direction -= direction.dot(earlier) * earlier;
    }
    Eigen::Index largest = 0;
    direction.cwiseAbs().maxCoeff(&largest);
    direction = (direction / direction[largest]).normalized();
    result.unobservable_directions.emplace_back(direction);
    // A turn about a far axis is mostly translation, and its angle must still come out unknown.
    const bool turns = column >= observability.slides();
    const double deviation = turns ? std::max(unknown, kPi / direction.tail<3>().norm()) : unknown;
    covariance += square(deviation) * direction * direction.transpose();
  }
  result.covariance = symmetric(covariance);
}

} // namespace pcl::spherical_shadow
