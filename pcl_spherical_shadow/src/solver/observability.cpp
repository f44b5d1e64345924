#include "solver/observability.h"

#include "grid/statistics.h"

#include <Eigen/Eigenvalues>

namespace pcl::spherical_shadow {
namespace {

using Small = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, 6, 6>;

/// How far a twist seems to move a voxel along its normal through that normal's error alone.
double falseResponse(const Constraint& constraint, const Vector6& twist)
{
  const Eigen::Vector3f motion =
      (twist.head<3>() + twist.tail<3>().cross(constraint.lever)).cast<float>();
  return square(constraint.tilts[0].dot(motion)) + square(constraint.tilts[1].dot(motion));
}

/// Noise in the normals looks like information, so a condition number cannot find a tunnel. A twist
/// is observable if enough voxels respond to it by far more than their normals' errors explain.
bool isObservable(const Vector6& twist, const Constraints& constraints, const Body& body,
                  double needed)
{

  constexpr double kClearResponse = square(4.0);
  const double numerical_noise = square(1e-6 * body.lengthOf(twist));
  double witnesses = 0.0;
  for (const Constraint& constraint : constraints) {
    if (square(constraint.jacobian.dot(twist)) >
        kClearResponse * falseResponse(constraint, twist) + numerical_noise) {
      witnesses += constraint.weight;
      if (witnesses >= needed) {
        return true;
      }
    }
  }
  return false;
}

/// A voxel counts here by how sure its normal is.
double feltWeight(const Constraint& constraint)
{
  constexpr double kFinestTilt = 0.01;
  return constraint.weight / (constraint.tilts[0].squaredNorm() +
                              constraint.tilts[1].squaredNorm() + square(kFinestTilt));
}

/// Six independent twists, by the share of the voxels' motion that runs along their normals, least
/// first. Measuring against that motion keeps a narrow tunnel's roll apart from its blind slide.
Matrix6 candidateTwists(const Constraints& constraints, const Body& body)
{
  NormalEquations felt;
  Eigen::Matrix4d levers = Eigen::Matrix4d::Zero(); // their weighted moments
  for (const Constraint& constraint : constraints) {
    const double weight = feltWeight(constraint);
    const Eigen::Vector4d lever = constraint.lever.homogeneous();
    felt.add(constraint.jacobian, 0.0, weight);
    levers.noalias() += weight * lever * lever.transpose();
  }
  const double total = levers(3, 3);
  const Eigen::Matrix3d spread = levers.topLeftCorner<3, 3>();
  Matrix6 motion = Matrix6::Zero();
  motion.topRows<3>() = total * pivotShift(levers.topRightCorner<3, 1>() / total).topRows<3>();
  motion.bottomLeftCorner<3, 3>() = motion.topRightCorner<3, 3>().transpose();
  motion.bottomRightCorner<3, 3>() = spread.trace() * Eigen::Matrix3d::Identity() - spread;
  motion += 1e-6 * total * body.metric(); // in case the voxels lie on one line
  return Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6>(felt.information, motion).eigenvectors();
}

} // namespace

Observability::Observability(const Constraints& constraints, const Body& body, double false_share)
{
  constexpr double kFewestWitnesses = 3.0;
  const auto rows = static_cast<double>(constraints.size());
  const double needed = std::min(kFewestWitnesses, rows / 24) + false_share * rows;
  const Matrix6 candidates = candidateTwists(constraints, body);
  Directions blind(6, 0);
  for (Eigen::Index column = 0; column < 6; ++column) {
    if (!isObservable(candidates.col(column), constraints, body, needed)) {
      Vector6 twist = candidates.col(column);
      twist -= blind * (blind.transpose() * (body.metric() * twist));
      blind.conservativeResize(6, blind.cols() + 1);
      blind.rightCols<1>() = twist / body.lengthOf(twist);
    }
  }
  if (blind.cols() > 0) {
    separateTurns(blind, body);
    dropChanceComponents(constraints);
  }
}

/// Recombines the blind twists into slides and turns. A slide is held by the position along it and
/// a turn by its angle, wherever its axis lies.
void Observability::separateTurns(const Directions& blind, const Body& body)
{
  constexpr double kSmallestTurn = 0.1; // as a share of the motion
  const Eigen::Index count = blind.cols();
  const Small turning = body.radius * blind.bottomRows<3>();
  const Eigen::SelfAdjointEigenSolver<Small> solver(turning.transpose() * turning);
  blind_ = blind * solver.eigenvectors();
  held_.setZero(6, count);
  for (Eigen::Index column = 0; column < count; ++column) {
    const Eigen::Index part = solver.eigenvalues()[column] < square(kSmallestTurn) ? 0 : 3;
    slides_ += part == 0 ? 1 : 0;
    held_.col(column).segment<3>(part) = blind_.col(column).segment<3>(part).normalized();
  }
  const Eigen::SelfAdjointEigenSolver<Matrix6> complement(held_ * held_.transpose());
  free_ = complement.eigenvectors().leftCols(6 - count);
}

/// A blind direction is only known to a fraction of a degree. Left in, that error times the huge
/// deviation along the direction would swamp the covariance of the axes beside it.
void Observability::dropChanceComponents(const Constraints& constraints)
{
  constexpr double kChanceInDeviations = 4.0;
  NormalEquations felt;
  for (const Constraint& constraint : constraints) {
    felt.add(constraint.jacobian, 0.0, feltWeight(constraint));
  }
  const Matrix6 inverse = invert(felt.information);
  for (Eigen::Index column = 0; column < blind_.cols(); ++column) {
    NormalEquations scatter;
    for (const Constraint& constraint : constraints) {
      scatter.add(constraint.jacobian, 0.0,
                  square(feltWeight(constraint)) * falseResponse(constraint, blind_.col(column)));
    }
    const Vector6 variances = (inverse * scatter.information * inverse).diagonal();
    blind_.col(column) =
        (blind_.col(column).array().square() < square(kChanceInDeviations) * variances.array())
            .select(0.0, blind_.col(column));
  }
}

Matrix6 Observability::invert(const Matrix6& information) const
{
  if (free_.cols() == 0) {
    return Matrix6::Zero();
  }
  const Small reduced = free_.transpose() * information * free_;
  return free_ * Small(reduced.ldlt().solve(Small(free_.transpose())));
}

Matrix6 Observability::projector() const
{
  if (blind_.cols() == 0) {
    return Matrix6::Identity();
  }
  const Small coupling = held_.transpose() * blind_;
  return Matrix6::Identity() - blind_ * Small(coupling.inverse()) * held_.transpose();
}

Vector6 Observability::undo(const Vector6& offset) const { return projector() * offset - offset; }

} // namespace pcl::spherical_shadow
