#include "solver/voxel_constraints.h"

#include "grid/statistics.h"
#include "kernels/parallel.h"
#include "solver/surface_constraint.h"

#include <Eigen/Eigenvalues>

namespace pcl::spherical_shadow {
namespace {

/// The paper's rows: each principal axis along which the points end inside the voxel. Where both
/// two-sigma points lie outside, the surface runs through and its mean says nothing about motion.
void addCompactAxes(const TargetModel& target, const VoxelMatch& match, std::size_t index,
                    const Pass& pass, Constraints& constraints)
{
  using Rows = Eigen::Matrix<double, Eigen::Dynamic, 3, Eigen::ColMajor, 3, 3>;
  using Noise = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::ColMajor, 3, 3>;
  const Patch& patch = *match.target;
  Rows axes(0, 3);
  for (int k = 0; k < 3; ++k) {
    const Eigen::Vector3d axis = patch.axes.col(k).cast<double>();
    const Eigen::Vector3d reach = 2.0 * std::sqrt(patch.variances[k]) * axis;
    if (target.contains(patch, patch.mean + reach) || target.contains(patch, patch.mean - reach)) {
      axes.conservativeResize(axes.rows() + 1, 3);
      axes.row(axes.rows() - 1) = axis;
    }
  }
  if (axes.rows() == 0) {
    return;
  }
  const Eigen::Matrix3d mean_noise =
      patch.covariance() / patch.count +
      pass.pose.linear() * match.source.covariance * pass.pose.linear().transpose() /
          match.source.count +
      pass.least_variance * Eigen::Matrix3d::Identity() / patch.count;
  // Independent rows: the eigenvectors of the noise within the kept axes.
  const Eigen::SelfAdjointEigenSolver<Noise> noise(axes * mean_noise * axes.transpose());
  const Eigen::Vector3d source_mean = pass.pose * match.source.mean;
  for (Eigen::Index row = 0; row < axes.rows(); ++row) {
    const Eigen::Vector3d direction = axes.transpose() * noise.eigenvectors().col(row);
    Constraint& constraint = constraints.emplace_back();
    constraint.lever = source_mean - pass.pivot;
    constraint.jacobian = jacobianAlong(direction, constraint.lever);
    constraint.residual = direction.dot(patch.mean - source_mean);
    constraint.variance = std::max(noise.eigenvalues()[row], pass.least_variance / patch.count);
    constraint.match = index;
  }
}

} // namespace

void makeConstraints(const Problem& problem, const Pose& pose, Workspace& workspace)
{
  const std::vector<VoxelMatch>& matches = workspace.matches;
  Constraints& constraints = workspace.constraints;
  constexpr double kFinestNoise = 3e-4; // in scales
  const TargetModel& target = problem.target;
  const Pass pass{pose, pose * problem.body.pivot, target.noise(),
                  square(kFinestNoise * problem.scale())};
  if (target.method() == Method::Paper) {
    constraints.clear();
    for (std::size_t index = 0; index < matches.size(); ++index) {
      if (matches[index].source.count > std::max(1, target.choice().shadow.min_cluster_size)) {
        addCompactAxes(target, matches[index], index, pass, constraints);
      }
    }
    return;
  }
  std::vector<std::size_t>& usable = workspace.indices;
  usable.clear();
  for (std::size_t index = 0; index < matches.size(); ++index) {
    if (matches[index].target->flat && matches[index].source.count > 0) {
      usable.push_back(index);
    }
  }
  constraints.resize(usable.size());
  parallelFor(usable.size(), problem.threads, [&](std::size_t row) {
    constraints[row] = surfaceConstraint(matches[usable[row]], pass);
    constraints[row].match = usable[row];
  });
}

} // namespace pcl::spherical_shadow
