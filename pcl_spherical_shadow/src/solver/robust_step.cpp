#include "solver/robust_step.h"

#include "cloud/statistics.h"

namespace pcl::spherical_shadow {
namespace {

/// The median of `values` over the rows whose `ranks` are in the lowest `share`, or within
/// `margin`. `chosen` is scratch memory.
float medianOfLowest(const Rows::Column& ranks, double share, float margin,
                     const Rows::Column& values, std::vector<float>& chosen)
{
  const auto count = static_cast<std::size_t>(ranks.size());
  chosen.clear();
  chosen.reserve(count);
  for (std::size_t row = 0; row < count; row += strideFor(count, 150)) {
    chosen.push_back(ranks.data()[row]);
  }
  const float limit = static_cast<float>(quantile(chosen, share)) + margin;
  chosen.resize(count);
  std::size_t kept = 0;
  for (std::size_t row = 0; row < count; ++row) {
    chosen[kept] = values.data()[row];
    kept += ranks.data()[row] <= limit ? 1U : 0U;
  }
  chosen.resize(kept);
  return std::max(0.0F, static_cast<float>(quantile(chosen, 0.5)));
}

/// Each term is what makes the median residual as small as Gaussian noise would, among the voxels
/// in which that term would show most.
Unexplained measureUnexplained(const VoxelRows& rows, const Rows::Column& squared_errors,
                               float floor, std::vector<float>& scratch)
{
  constexpr float kMedianChiSquare = 0.4549F;
  constexpr double kMostBent = 0.15;
  constexpr double kMostPrecise = 0.4;
  const Rows::Column excess = squared_errors * (1.0F / kMedianChiSquare) - rows.variance;
  const float curvature =
      medianOfLowest(-rows.bending / (rows.variance + floor), kMostBent, 0.0F,
                     (excess - floor) * rows.bending / (rows.bending.square() + 1e-36F), scratch);
  return {medianOfLowest(rows.variance + curvature * rows.bending, kMostPrecise, floor,
                         excess - curvature * rows.bending, scratch),
          curvature};
}

/// Reweighs until the update settles. `slack` is the variance that the kernel starts with.
void settle(Step& step, double slack, const Annealing& annealing, const Rows::Column& kept,
            VoxelRows& rows, const Estimate& estimate, const SweepBelief& belief)
{
  constexpr int kMostRounds = 30;
  constexpr double kNarrowing = 6.0;
  constexpr double kSettledWithin = 0.5; // deviations
  std::vector<float> scratch;
  bool settled = false;
  for (int round = 0; round < kMostRounds && !settled; ++round) {
    const Rows::Column squared_errors = rows.errorsAfter(step.update).square();
    if (round > 0 && (slack > 0.0 || round % 4 == 1)) {
      step.unexplained = measureUnexplained(rows, squared_errors, step.unexplained.floor, scratch);
    }
    slack = slack > std::max<double>(annealing.negligible_variance, step.unexplained.floor) ? slack
                                                                                            : 0.0;
    const Rows::Column precision =
        (step.unexplained.variancesOf(rows) + static_cast<float>(slack)).inverse();
    rows.weight = kept * robustWeights(squared_errors * precision, tuning::kRobustWidth);
    const NormalEquations equations(rows, rows.weight * precision, estimate, belief);
    const Vector6 twist = step.observability.invert(equations.information) * equations.gradient;
    const Vector6 change = twist - step.update.twist;
    settled = round > 0 && slack == 0.0 &&
              change.dot(equations.information * change) < square(kSettledWithin);
    step.update = equations.updateFor(twist);
    step.information = equations.information;
    slack /= kNarrowing;
  }
}

} // namespace

Step solveRobustly(VoxelRows& rows, const Estimate& estimate, const Start& start, const Body& body,
                   const Annealing& annealing, const Step& previous)
{
  Step step;
  step.unexplained = previous.unexplained;
  const double slack = square(annealing.distance);
  rows.weight = robustWeights(
      rows.terms.col(6).array().square() /
          (step.unexplained.variancesOf(rows) +
           static_cast<float>(std::max(slack, square(tuning::kSamePose / 10 * annealing.scale)))),
      tuning::kRobustWidth);
  step.observability = Observability(rows, body, start.fixed);
  // A few voxels that come and go as the pose moves along a direction do not fix it.
  if (!step.observability.isBeyondDoubt() &&
      step.observability.blind().size() < previous.observability.blind().size()) {
    step.observability = previous.observability;
  }
  settle(step, slack, annealing, Rows::Column::Ones(rows.size()), rows, estimate, start.sweep);

  const Eigen::Vector3d weakest = weakestTranslation(rows, step.observability);
  const Consensus consensus(rows, rows.errorsAfter(step.update), step.unexplained.variancesOf(rows),
                            weakest, annealing.scale);
  const double other = consensus.strongestOutlier();
  const bool moves = consensus.at(other) + tuning::kChanceConsensus >
                     tuning::kOutweighs * (consensus.at(0.0) + tuning::kChanceConsensus);
  step.consensus = consensus.at(moves ? other : 0.0);
  // Clusters that are off by less than this are merely distorted, and mostly agree with both.
  const double tolerance = tuning::kOnSurface * annealing.scale;
  step.outlier_share = consensus.outlierShare(moves ? other : 0.0, tolerance);
  if (!moves && std::abs(other) > tolerance &&
      consensus.at(other) > tuning::kCompeting * step.consensus) {
    step.competing_shift = other * weakest;
  }
  if (moves) {
    step.update.twist.head<3>() += other * weakest;
    settle(step, square(other / 10), annealing, consensus.inliersAt(other), rows, estimate,
           start.sweep);
  }
  return step;
}

Step solveWithoutWeights(VoxelRows& rows, const Estimate& estimate, const Start& start,
                         const Body& body)
{
  const NormalEquations equations(rows, rows.variance.inverse(), estimate, start.sweep);
  const Observability observability(rows, body, start.fixed);
  return {{},
          equations.updateFor(observability.invert(equations.information) * equations.gradient),
          equations.information,
          observability,
          {}};
}

} // namespace pcl::spherical_shadow
