#include "solver/robust_step.h"

#include "grid/statistics.h"

namespace pcl::spherical_shadow {
namespace {

constexpr double kKernelWidth = 5.0; // in deviations; about 98% efficient on Gaussian noise

/// The median of `value` over the rows whose `rank` is in the lowest `share`, or within `margin`.
template <typename Rank, typename Value>
double medianOfLowest(const Constraints& rows, double share, double margin, const Rank& rank,
                      const Value& value, std::vector<double>& scratch)
{
  constexpr std::size_t kEnoughToRank = 150;
  scratch.clear();
  for (std::size_t i = 0; i < rows.size(); i += rows.size() / kEnoughToRank + 1) {
    scratch.push_back(rank(rows[i]));
  }
  const double limit = quantile(scratch, share) + margin;
  scratch.resize(rows.size());
  std::size_t count = 0;
  for (const Constraint& row : rows) {
    scratch[count] = value(row);
    count += rank(row) <= limit ? 1U : 0U;
  }
  scratch.resize(count);
  return std::max(0.0, quantile(scratch, 0.5));
}

/// Each term is what makes the median residual as small as Gaussian noise would, among the voxels
/// in which that term would show most.
Unexplained measureUnexplained(const Constraints& rows, const Vector6& twist, double floor,
                               std::vector<double>& scratch)
{
  constexpr double kMedianChiSquare = 0.4549;
  constexpr double kMostBent = 0.15;
  constexpr double kMostPrecise = 0.4;
  const auto excess = [&](const Constraint& row) {
    return square(row.residual - row.jacobian.dot(twist)) * (1.0 / kMedianChiSquare) - row.variance;
  };
  const double curvature = medianOfLowest(
      rows, kMostBent, 0.0,
      [&](const Constraint& row) { return -row.bending / (row.variance + floor); },
      [&](const Constraint& row) {
        return row.bending > 0.0 ? (excess(row) - floor) / row.bending : 0.0;
      },
      scratch);
  floor = medianOfLowest(
      rows, kMostPrecise, floor,
      [&](const Constraint& row) { return row.variance + curvature * row.bending; },
      [&](const Constraint& row) { return excess(row) - curvature * row.bending; }, scratch);
  return {floor, curvature};
}

NormalEquations reweigh(Constraints& rows, const Step& step, double slack, int threads)
{
  return sumOverRows<NormalEquations>(
      rows.size(), threads, [&](std::size_t index, NormalEquations& equations) {
        Constraint& row = rows[index];
        const double precision = 1.0 / (step.unexplained.varianceOf(row) + slack);
        row.weight = robustWeight(square(row.residual - row.jacobian.dot(step.twist)) * precision,
                                  kKernelWidth);
        equations.add(row.jacobian, row.residual, row.weight * precision);
      });
}

/// Cubes cut scan lines and creases into slivers, some of which look like true planes.
double shareOfFalsePlanes(GridType grid) { return grid == GridType::Spherical ? 0.004 : 0.03; }

} // namespace

Step solveRobustly(const Problem& problem, double reach, Unexplained unexplained,
                   Workspace& workspace)
{
  constexpr int kMostRounds = 30;
  constexpr double kNarrowing = 6.0;
  constexpr double kSettledWithin = 0.5; // deviations
  const NoiseModel& noise = problem.target.noise();
  const double negligible =
      0.02 * noise.isotropic + 0.006 * noise.along_beam + square(1e-4 * problem.scale());
  Constraints& rows = workspace.constraints;
  Step step;
  step.unexplained = unexplained;
  double slack = square(reach);
  bool settled = false;
  for (int round = 0; round < kMostRounds && !settled; ++round) {
    if (round > 0 && (slack > 0.0 || round % 4 == 1)) {
      step.unexplained =
          measureUnexplained(rows, step.twist, step.unexplained.floor, workspace.values);
    }
    slack = slack > std::max(negligible, step.unexplained.floor) ? slack : 0.0;
    const NormalEquations equations = reweigh(rows, step, slack, problem.threads);
    if (round == 0) {
      step.observability =
          Observability(rows, problem.body, shareOfFalsePlanes(problem.target.choice().type));
    }
    const Vector6 twist = step.observability.invert(equations.information) * equations.gradient;
    const Vector6 change = twist - step.twist;
    settled = round > 0 && slack == 0.0 &&
              change.dot(equations.information * change) < square(kSettledWithin);
    step.twist = twist;
    step.information = equations.information;
    slack /= kNarrowing;
  }
  return step;
}

Step solveWithoutWeights(const Problem& problem, const Constraints& constraints)
{
  NormalEquations equations;
  for (const Constraint& row : constraints) {
    equations.add(row.jacobian, row.residual, 1.0 / row.variance);
  }
  const Observability observability(constraints, problem.body, 0.0);
  return {observability.invert(equations.information) * equations.gradient,
          equations.information,
          observability,
          {}};
}

} // namespace pcl::spherical_shadow
