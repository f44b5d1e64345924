#include "solver/alignment.h"

#include "solver/coarse_search.h"
#include "solver/covariance.h"
#include "solver/verdict.h"

namespace pcl::spherical_shadow {
namespace {

constexpr double kSamePose = 0.1; // in scales

std::vector<MatchedVoxel> describeVoxels(const Workspace& workspace)
{
  constexpr double kRejectedBelow = 0.1;
  std::vector<MatchedVoxel> voxels;
  voxels.reserve(workspace.constraints.size());
  const VoxelMatch* previous = nullptr;
  for (const Constraint& row : workspace.constraints) {
    const VoxelMatch& match = workspace.matches[row.match];
    if (&match != previous) { // the paper's method has up to three rows a voxel
      voxels.push_back({match.target->mean, match.target->covariance(),
                        static_cast<std::size_t>(match.target->count),
                        static_cast<std::size_t>(match.source.count), Eigen::Vector3d::Zero(),
                        row.weight, row.weight < kRejectedBelow});
    }
    voxels.back().residual += row.residual * row.jacobian.head<3>();
    previous = &match;
  }
  return voxels;
}

/// A refined pose, with the evidence for it.
struct Outcome {
  Solution solution;
  Result result;
};

Outcome finishFrom(const Candidate& start, const Problem& problem, CoarseSearch& coarse,
                   Workspace& workspace)
{
  Outcome outcome;
  outcome.solution = refine(problem, start.pose, workspace);
  const Solution& solution = outcome.solution;
  const bool moved_on =
      problem.body.distance(solution.pose, start.pose) > kSamePose / 2 * problem.scale();
  const Fit fit = moved_on ? coarse.measureFit(solution.pose) : start.fit;

  Result& result = outcome.result;
  result.transform = solution.pose.matrix();
  result.likelihood = fit.likelihood;
  result.iterations = std::max(start.iterations, solution.iterations);
  judge(problem, fit, solution, workspace, result);
  sideBySide(
      problem.threads, [&] { result.voxels = describeVoxels(workspace); },
      [&] {
        if (result.converged()) {
          predictError(problem, solution, workspace.constraints, result);
        }
      });
  return outcome;
}

/// Most guesses need only the short search. The wide one is kept for when that leaves doubt.
Outcome searchAndFinish(const Problem& problem, CoarseSearch& coarse, Workspace& workspace)
{
  constexpr double kPromising = 0.4;
  constexpr double kConvincing = 0.55;
  const Candidate nearby = coarse.searchNearby();
  if (nearby.fit.agreement < kPromising) {
    return finishFrom(coarse.searchWidely(nearby), problem, coarse, workspace);
  }
  Outcome outcome = finishFrom(nearby, problem, coarse, workspace);
  if (outcome.result.converged() && outcome.solution.weakest_agreement > kConvincing &&
      outcome.result.unobservable_directions.empty()) {
    return outcome;
  }
  const Candidate wide = coarse.searchWidely(nearby);
  if (problem.body.distance(wide.pose, nearby.pose) < kSamePose * problem.scale()) {
    return outcome;
  }
  return finishFrom(wide, problem, coarse, workspace);
}

/// Vehicles that move along with the sensor can draw the search away from a good guess. The pose
/// beside the guess wins if nearly as much surface vouches for it.
bool isBetterBesideGuess(const Outcome& beside, const Outcome& searched, const Problem& problem)
{
  constexpr double kNearlyAsMuch = 0.7;
  if (!beside.result.converged() || !searched.result.converged()) {
    return beside.result.converged() && beside.result.unobservable_directions.empty();
  }
  const Vector6 apart = difference(searched.solution.pose, beside.solution.pose, problem.body);
  return problem.body.lengthOf(apart) > kSamePose * problem.scale() &&
         beside.result.unobservable_directions.size() <=
             searched.result.unobservable_directions.size() &&
         beside.solution.agreement.supportAgainst(apart) >
             kNearlyAsMuch * searched.solution.agreement.supportAgainst(apart);
}

Outcome solve(const Problem& problem, Workspace& workspace)
{
  constexpr double kGuessFitsAsWell = 0.92;
  CoarseSearch coarse(problem, workspace);
  if (problem.target.method() == Method::Paper) {
    return finishFrom({problem.guess, coarse.measureFit(problem.guess), 0}, problem, coarse,
                      workspace);
  }
  Outcome searched = searchAndFinish(problem, coarse, workspace);
  const bool left_guess =
      problem.body.distance(searched.solution.pose, problem.guess) > kSamePose * problem.scale();
  if ((left_guess || !searched.result.converged()) &&
      coarse.fitAtGuess().likelihood > kGuessFitsAsWell * searched.result.likelihood) {
    Outcome beside =
        finishFrom({problem.guess, coarse.fitAtGuess(), 0}, problem, coarse, workspace);
    if (isBetterBesideGuess(beside, searched, problem)) {
      return beside;
    }
  }
  return searched;
}

} // namespace

Result alignToTarget(const Problem& problem, Workspace& workspace)
{
  Result result = solve(problem, workspace).result;
  if (!result.transform.allFinite() || !result.covariance.allFinite() ||
      !result.information.allFinite()) {
    result = {};
    result.setStatus(Status::PoorFit, "the geometry is too degenerate to solve");
  }
  // Many pipelines use the pose without asking whether it converged; their guess harms them least.
  if (!result.converged() && result.status != Status::IterationLimit) {
    result.transform = problem.guess.matrix();
  }
  return result;
}

} // namespace pcl::spherical_shadow
