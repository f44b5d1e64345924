#include "solver/refinement.h"

#include "cloud/deskew.h"
#include "cloud/statistics.h"
#include "solver/robust_step.h"

namespace pcl::spherical_shadow {
namespace {

constexpr Eigen::Index kFewestRows = 8;

/// The share of the voxels' variance that more points would not remove.
double sharedError(const Unexplained& unexplained, const VoxelRows& rows)
{
  return (unexplained.floor / unexplained.variancesOf(rows)).mean();
}

/// The step, in deviations, after which another pass is not worth its time. It would move the pose
/// by about a tenth as much. That matters where sensor noise is the only error, and much less where
/// errors that neighbours share will dominate the covariance.
double settledWithin(const Unexplained& unexplained, const VoxelRows& rows)
{
  return 1.2 + 14.0 * sharedError(unexplained, rows);
}

double negligibleVariance(const NoiseModel& noise, double scale)
{
  return 0.02 * noise.isotropic + 0.006 * noise.along_beam + square(1e-4 * scale);
}

std::vector<MatchedVoxel> describeVoxels(const VoxelRows& rows,
                                         const std::vector<VoxelMatch>& matches)
{
  constexpr float kRejectedBelow = 0.1F;
  std::vector<MatchedVoxel> voxels;
  voxels.reserve(rows.match.size());
  const VoxelMatch* previous = nullptr;
  for (Eigen::Index row = 0; row < rows.size(); ++row) {
    const VoxelMatch& match = matches[rows.match[static_cast<std::size_t>(row)]];
    if (&match != previous) { // the paper's method has up to three rows a voxel
      voxels.push_back({match.target->mean, match.target->covariance(),
                        static_cast<std::size_t>(match.target->count),
                        static_cast<std::size_t>(match.source.count), Eigen::Vector3d::Zero(),
                        rows.weight[row], rows.weight[row] < kRejectedBelow});
    }
    voxels.back().residual += (rows.terms(row, 6) * rows.terms.block<1, 3>(row, 0)).cast<double>();
    previous = &match;
  }
  return voxels;
}

} // namespace

void Refiner::pass(const PointView& points, Solution& solution) const
{
  const Estimate& estimate = solution.estimate;
  target_.match(estimate.sweep ? deskew(points, *estimate.sweep, workspace_.deskewed) : points,
                estimate.pose, estimate.sweep.has_value(), threads_, workspace_.grid,
                workspace_.matches);
  solution.rows =
      makeRows(workspace_.matches, target_, source_.model, estimate, source_.body, threads_);
  ++solution.iterations;
}

std::optional<Solution> Refiner::refine(const Estimate& from,
                                        const std::vector<Solution>& known) const
{
  const bool robust = target_.method() == Method::Robust;
  const double scale = target_.choice().scale;
  const Body& body = source_.body;
  Solution solution;
  Estimate& estimate = solution.estimate = from;
  VoxelRows& rows = solution.rows;
  Leeway leeway{0.02 * scale, negligibleVariance(target_.noise(), scale), start_.metre};
  double stride = 1.0;
  Step step;
  while (solution.iterations < start_.max_iterations &&
         solution.ending == Solution::Ending::StillMoving) {
    // The first pass only has to bring the points into the right voxels.
    const bool rehearsal = robust && known.empty() && solution.iterations == 0 &&
                           start_.max_iterations > 1 &&
                           4 * source_.sample.size <= source_.points.size;
    pass(rehearsal ? source_.sample : source_.points, solution);
    if (rows.size() < kFewestRows) {
      solution.ending = Solution::Ending::TooFewVoxels;
      return solution;
    }
    const Vector6 previous = step.update.twist;
    step = robust ? solveRobustly(rows, estimate, start_.sweep, body, leeway, step)
                  : solveWithoutWeights(rows, estimate, start_.sweep, body);
    const Vector6& twist = step.update.twist;
    // Points that change voxels can keep the pose circling; halving at each turn ends that.
    if (solution.iterations > 2 && previous.dot(step.information * twist) < 0.0) {
      stride /= 2;
    }
    estimate = step.update.appliedTo(estimate, body, stride);
    if (rehearsal) { // too few points to say what is blind
      step.observability = {};
    }
    const Vector6 back_to_guess =
        step.observability.undo(difference(estimate.pose, start_.guess.pose, body));
    estimate.pose = applyTwist(back_to_guess, estimate.pose, body);
    if (std::any_of(known.begin(), known.end(), [&](const Solution& other) {
          return body.distance(other.estimate.pose, estimate.pose) <
                 2 * tuning::kStill * start_.metre;
        })) {
      return std::nullopt;
    }

    // A pose that only creeps on is as good as it will get, so patience wears thin.
    const double patience = std::max(1.0, solution.iterations / 3.0);
    const double deviations =
        stride * std::sqrt(twist.dot(step.information * twist) / target_.coverings());
    const double unforeseen =
        body.lengthOf(back_to_guess) + stride * body.lengthOf(step.update.sweep.head<6>()) / 20;
    if (!rehearsal &&
        deviations < patience * (robust ? settledWithin(step.unexplained, rows) : 0.5) &&
        unforeseen < patience * 2e-3 * scale) {
      solution.ending = Solution::Ending::Settled;
    }
    leeway.distance = std::min(body.lengthOf(twist) + unforeseen, 0.1 * scale) / 4;
  }
  rows.terms.col(6) = rows.errorsAfter(step.update);
  rows.variance = step.unexplained.variancesOf(rows);
  solution.voxels = describeVoxels(rows, workspace_.matches);
  if (estimate.sweep) {
    NormalEquations(rows, rows.weight / rows.variance, estimate, start_.sweep).eliminateSweep(rows);
  }
  solution.information = step.information;
  solution.observability = step.observability;
  return solution;
}

} // namespace pcl::spherical_shadow
