#include "solver/refinement.h"

#include "grid/statistics.h"
#include "solver/robust_step.h"
#include "solver/voxel_constraints.h"

namespace pcl::spherical_shadow {
namespace {

constexpr std::size_t kFewestConstraints = 8;

/// Voxels count by their area here, up to a limit, however many points they hold.
Agreement measureAgreement(const Workspace& workspace, double scale, int threads)
{
  const double tolerance = square(0.03 * scale);
  return sumOverRows<Agreement>(
      workspace.constraints.size(), threads, [&](std::size_t index, Agreement& agreement) {
        const Constraint& row = workspace.constraints[index];
        const VoxelMatch& match = workspace.matches[row.match];
        const Eigen::Vector3f& spread = match.target->variances;
        const double area = std::min(square(scale), 12.0 * std::sqrt(spread[1] * spread[2]));
        const double blur = spread[0] * (1.0 / match.source.count + 1.0 / match.target->count);
        agreement.add(row.jacobian, area, row.residual, tolerance, blur);
      });
}

/// The step, in deviations, after which another pass is not worth its time. It would move the pose
/// by about a tenth as much. That matters where sensor noise is the only error, and much less where
/// errors that neighbours share will dominate the covariance.
double settledWithin(const Problem& problem, const Step& step, const Constraints& constraints)
{
  if (problem.target.method() == Method::Paper) {
    return 0.5;
  }
  double shared = 0.0;
  for (const Constraint& row : constraints) {
    shared += step.unexplained.floor / step.unexplained.varianceOf(row);
  }
  return 1.2 + 7.0 * shared / static_cast<double>(constraints.size());
}

} // namespace

Solution refine(const Problem& problem, const Pose& start, Workspace& workspace)
{
  const bool robust = problem.target.method() == Method::Robust;
  Solution solution;
  solution.pose = start;
  double reach = 0.02 * problem.scale();
  double stride = 1.0;
  Step step;
  while (solution.iterations < problem.max_iterations &&
         solution.ending == Solution::Ending::StillMoving) {
    // The first pass only has to bring the points into the right voxels.
    const bool rehearsal = robust && solution.iterations == 0 && problem.max_iterations > 1 &&
                           4 * problem.sample.size <= problem.source.size;
    ++solution.iterations;
    problem.target.match(rehearsal ? problem.sample : problem.source, solution.pose,
                         problem.threads, workspace.grid, workspace.matches);
    makeConstraints(problem, solution.pose, workspace);
    if (workspace.constraints.size() < kFewestConstraints) {
      solution.ending = Solution::Ending::TooFewVoxels;
      return solution;
    }
    const Vector6 previous = step.twist;
    step = robust ? solveRobustly(problem, reach, step.unexplained, workspace)
                  : solveWithoutWeights(problem, workspace.constraints);
    // Points that change voxels can keep the pose circling; halving at each turn ends that.
    if (solution.iterations > 2 && previous.dot(step.information * step.twist) < 0.0) {
      stride /= 2;
    }
    solution.pose = applyTwist(stride * step.twist, solution.pose, problem.body);
    const Vector6 back_to_guess =
        step.observability.undo(difference(solution.pose, problem.guess, problem.body));
    solution.pose = applyTwist(back_to_guess, solution.pose, problem.body);

    const double deviations = stride * std::sqrt(step.twist.dot(step.information * step.twist) /
                                                 problem.target.coverings());
    const double way_back = problem.body.lengthOf(back_to_guess);
    if (!rehearsal && deviations < settledWithin(problem, step, workspace.constraints) &&
        way_back < 1e-3 * problem.scale()) {
      solution.ending = Solution::Ending::Settled;
    }
    reach = std::min(problem.body.lengthOf(step.twist) + way_back, 0.1 * problem.scale()) / 4;
  }
  for (Constraint& row : workspace.constraints) {
    row.residual -= row.jacobian.dot(step.twist);
    row.variance = step.unexplained.varianceOf(row);
  }
  solution.observability = step.observability;
  solution.agreement = measureAgreement(workspace, problem.scale(), problem.threads);
  solution.weakest_agreement = solution.agreement.weakest(problem.body, solution.observability);
  return solution;
}

} // namespace pcl::spherical_shadow
