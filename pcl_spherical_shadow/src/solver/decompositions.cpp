#include "solver/decompositions.h"

#include <Eigen/Eigenvalues>

namespace pcl::spherical_shadow {
namespace {

template <typename Matrix>
Matrix invertByColumns(const Matrix& matrix)
{
  const Eigen::LDLT<Matrix> factors(matrix);
  Matrix inverse;
  for (Eigen::Index column = 0; column < matrix.cols(); ++column) {
    inverse.col(column) = factors.solve(Matrix::Identity().col(column).eval());
  }
  return inverse;
}

} // namespace

Eigenpairs eigenpairsOf(const Matrix6& a, const Matrix6& b)
{
  const Eigen::GeneralizedSelfAdjointEigenSolver<Matrix6> solver(a, b);
  return {solver.eigenvalues(), solver.eigenvectors()};
}

Eigen::Matrix3d directionsOf(const Eigen::Matrix3d& a)
{
  return Eigen::SelfAdjointEigenSolver<Eigen::Matrix3d>().computeDirect(a).eigenvectors();
}

Eigen::Matrix3d lesserOf(const Eigen::Matrix3d& a, const Eigen::Matrix3d& b)
{
  return a * (a + b + 1e-6 * Eigen::Matrix3d::Identity()).inverse() * b;
}

Matrix6 inverseOf(const Matrix6& matrix) { return invertByColumns(matrix); }

Eigen::Matrix<double, 12, 12> inverseOf12(const Eigen::Matrix<double, 12, 12>& matrix)
{
  return invertByColumns(matrix);
}

} // namespace pcl::spherical_shadow
