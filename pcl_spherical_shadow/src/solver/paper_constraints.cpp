#include "solver/paper_constraints.h"

#include <Eigen/Eigenvalues>

namespace pcl::spherical_shadow {

std::vector<Constraint> compactAxes(const TargetModel& target, const VoxelMatch& match,
                                    const Pass& pass)
{
  using Axes = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::ColMajor, 3, 3>;
  using Noise = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, 3, 3>;
  const Patch& patch = *match.target;
  Axes axes(0, 3);
  for (int k = 0; k < 3; ++k) {
    const Eigen::Vector3d axis = patch.axes.col(k).cast<double>();
    const Eigen::Vector3d reach = 2.0 * std::sqrt(patch.variances[k]) * axis;
    if (target.contains(patch, patch.mean + reach) || target.contains(patch, patch.mean - reach)) {
      axes.conservativeResize(axes.rows() + 1, 3);
      axes.row(axes.rows() - 1) = axis;
    }
  }
  std::vector<Constraint> constraints(static_cast<std::size_t>(axes.rows()));
  if (constraints.empty()) {
    return constraints;
  }
  const Eigen::Matrix3d mean_noise =
      patch.covariance() / patch.count +
      pass.pose.linear() * match.source.covariance.cast<double>() * pass.pose.linear().transpose() /
          match.source.count +
      pass.least_variance * Eigen::Matrix3d::Identity() / patch.count;
  // Independent rows: the eigenvectors of the noise within the kept axes.
  const Eigen::SelfAdjointEigenSolver<Noise> noise(axes * mean_noise * axes.transpose());
  for (Eigen::Index row = 0; row < axes.rows(); ++row) {
    const Eigen::Vector3d direction = axes.transpose() * noise.eigenvectors().col(row);
    Constraint& constraint = constraints[static_cast<std::size_t>(row)];
    constraint.direction = direction.cast<float>();
    constraint.residual =
        static_cast<float>(direction.dot(patch.mean - pass.pose * match.source.mean));
    constraint.variance = std::max(static_cast<float>(noise.eigenvalues()[row]),
                                   pass.least_variance / static_cast<float>(patch.count));
  }
  return constraints;
}

} // namespace pcl::spherical_shadow
