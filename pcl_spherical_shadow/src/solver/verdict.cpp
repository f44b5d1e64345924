#include "solver/verdict.h"

namespace pcl::spherical_shadow {
namespace {

std::string percent(double share) { return std::to_string(std::lround(100 * share)) + "%"; }

/// Of the source's points in the final grid, the share on thin surfaces. It is zero in fog or
/// noise, where voxels look flat only by chance, and above 0.1 even among trees.
double shareOnThinSurfaces(const Workspace& workspace)
{
  constexpr float kThin = 0.05F;
  double on_thin = 0.0;
  double all = 0.0;
  for (const Constraint& row : workspace.constraints) {
    const VoxelMatch& match = workspace.matches[row.match];
    all += match.source.count;
    on_thin +=
        match.target->variances[0] < kThin * match.target->variances[1] ? match.source.count : 0;
  }
  return on_thin / all;
}

/// Only false planes resist a blind direction, and they may disagree. A wrong pose can look blind
/// too, but there many true surfaces disagree.
double agreementOfProbes(const Fit& fit, const Solution& solution, const Body& body)
{
  constexpr double kFalsePlanes = 0.008;
  return solution.observability.blind().cols() == 0 ? fit.agreement
                                                    : fit.surfaces.weakest(body, {}, kFalsePlanes);
}

} // namespace

// Wrong poses reach an agreement of about 0.1 on either grid, and right ones 0.4 to 0.9.
void judge(const Problem& problem, const Fit& fit, const Solution& solution,
           const Workspace& workspace, Result& result)
{
  constexpr double kLeastOverlap = 0.1;
  constexpr double kLeastAgreement = 0.32;
  constexpr double kLeastJointAgreement = 0.16;
  constexpr double kBlurredBelow = 0.2;
  constexpr double kLeastOnThin = 0.02;
  const double fine = solution.weakest_agreement;
  const double coarse = agreementOfProbes(fit, solution, problem.body);
  if (solution.ending == Solution::Ending::TooFewVoxels || fit.overlap < kLeastOverlap) {
    result.setStatus(Status::NoOverlap, std::to_string(workspace.constraints.size()) +
                                            " voxels are shared, and " + percent(fit.overlap) +
                                            " of the source is near a surface of the target");
  } else if (fine < kLeastAgreement || fine * coarse < kLeastJointAgreement) {
    result.setStatus(Status::PoorFit, "in the worst direction only " +
                                          percent(std::min(fine, coarse)) +
                                          " of the surfaces agree");
  } else if (fit.likelihood < kBlurredBelow && shareOnThinSurfaces(workspace) < kLeastOnThin) {
    result.setStatus(Status::PoorFit, "the points show no surfaces");
  } else {
    result.setStatus(solution.ending == Solution::Ending::Settled ? Status::Converged
                                                                  : Status::IterationLimit);
  }
}

} // namespace pcl::spherical_shadow
