#include "match.h"

#include "trust/choice.h"
#include "trust/covariance.h"
#include "trust/verdict.h"

namespace pcl::spherical_shadow {
namespace {

Result describe(Solution& solution, const Evidence& evidence, const Verdict& verdict)
{
  Result result;
  result.setStatus(verdict.status, verdict.detail);
  result.transform = solution.estimate.pose.matrix();
  result.sweep = solution.estimate.sweep.value_or(SweepMotion());
  result.likelihood = evidence.likelihood;
  result.iterations = solution.iterations;
  result.voxels = std::move(solution.voxels);
  return result;
}

/// Many pipelines use the pose without asking whether it converged; their guess harms them least.
Result withGuessIfFailed(Result result, const Estimate& guess)
{
  if (!result.transform.allFinite() || !result.covariance.allFinite() ||
      !result.information.allFinite()) {
    result = {};
    result.setStatus(Status::PoorFit, "the geometry is too degenerate to solve");
  }
  if (!result.converged() && result.status != Status::IterationLimit) {
    result.transform = guess.pose.matrix();
    result.sweep = guess.sweep.value_or(SweepMotion());
  }
  return result;
}

void addSolutions(const std::vector<Estimate>& starts, const Refiner& refiner,
                  std::vector<Solution>& solutions)
{
  for (const Estimate& from : starts) {
    if (std::optional<Solution> solution = refiner.refine(from, solutions)) {
      solutions.push_back(std::move(*solution));
    }
  }
}

} // namespace

Result match(const TargetModel& target, const Source& source, const Start& start, int threads,
             Workspace& workspace)
{
  const Body& body = source.body;
  const Probing probing(target.searchGrid(), source.model, body, threads);
  const Refiner refiner(target, source, start, threads, workspace);
  const bool robust = target.method() == Method::Robust;

  const Proposals proposals = robust ? proposePoses(probing, start) : Proposals();
  std::vector<Solution> solutions;
  addSolutions(shortlist(proposals.candidates, start, body), refiner, solutions);
  addSolutions(startsPastTraffic(solutions[choose(solutions, start, body).best], start, body),
               refiner, solutions);
  const auto [best, rivals] = choose(solutions, start, body);
  Solution& solution = solutions[best];
  const Evidence evidence = evidenceFor(solution.estimate, proposals, probing);
  const Verdict verdict = judge(solution, evidence, rivals, start, body);

  Result result = describe(solution, evidence, verdict);
  if (result.converged()) {
    predictError(solution, rivals, target, body, start, result);
  }
  return withGuessIfFailed(std::move(result), start.guess);
}

} // namespace pcl::spherical_shadow
