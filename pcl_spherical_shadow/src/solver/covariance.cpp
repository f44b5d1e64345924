#include "solver/covariance.h"

#include "grid/statistics.h"

#include <Eigen/Eigenvalues>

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
Matrix6 robustCovariance(const Problem& problem, const Observability& observability,
                         const Constraints& constraints)
{
  constexpr double kChance = 1.5;
  // Two grids over the same points share the points' noise, but not the error of their cuts.
  const double double_counting = std::pow(problem.target.coverings(), 0.75);
  std::array<NormalEquations, kRegions> regions{};
  for (const Constraint& row : constraints) {
    regions[regionOf(row.lever, problem.body.radius)].add(row.jacobian, row.residual,
                                                          row.weight / row.variance);
  }
  Matrix6 information = Matrix6::Zero();
  for (const NormalEquations& region : regions) {
    information += region.information;
  }
  const Matrix6 inverse = observability.invert(information);
  Matrix6 observed = Matrix6::Zero();
  for (const NormalEquations& region : regions) {
    // The pose has already yielded to each region, the more so the more the region weighs.
    const Vector6 pull = inverse * region.gradient;
    const Vector6 own_pull = pull + 0.5 * inverse * (region.information * pull);
    observed += own_pull * own_pull.transpose();
  }

  const Matrix6 modelled = double_counting * inverse;
  const Eigen::SelfAdjointEigenSolver<Matrix6> root(information / double_counting);
  const Matrix6 whiten =
      root.eigenvectors() * root.eigenvalues().cwiseMax(0.0).cwiseSqrt().asDiagonal();
  const Eigen::SelfAdjointEigenSolver<Matrix6> ratio(whiten.transpose() * observed * whiten);
  const Vector6 beyond_chance = (ratio.eigenvalues().array() - kChance).max(0.0);
  const Matrix6 axes = modelled * whiten * ratio.eigenvectors();
  return modelled + axes * beyond_chance.asDiagonal() * axes.transpose();
}

Matrix6 plainCovariance(const Observability& observability, const Constraints& constraints)
{
  NormalEquations equations;
  for (const Constraint& row : constraints) {
    equations.add(row.jacobian, 0.0, 1.0 / row.variance);
  }
  return observability.invert(equations.information);
}

Matrix6 symmetric(const Matrix6& matrix) { return (matrix + matrix.transpose()) / 2; }

} // namespace

void predictError(const Problem& problem, const Solution& solution, const Constraints& constraints,
                  Result& result)
{
  const Observability& observability = solution.observability;
  const Matrix6 about_pivot = problem.target.method() == Method::Robust
                                  ? robustCovariance(problem, observability, constraints)
                                  : plainCovariance(observability, constraints);
  const Eigen::Vector3d to_origin =
      solution.pose.translation() - solution.pose * problem.body.pivot;
  const Matrix6 shift = pivotShift(to_origin);
  const Matrix6 observable_part = observability.projector() * pivotShift(-to_origin);
  Matrix6 covariance = shift * about_pivot * shift.transpose();
  result.information =
      symmetric(observable_part.transpose() * observability.invert(about_pivot) * observable_part);

  const double unknown = kUnknownDeviation * std::max(1.0, problem.scale());
  for (Eigen::Index column = 0; column < observability.blind().cols(); ++column) {
    Vector6 direction = shift * observability.blind().col(column);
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
