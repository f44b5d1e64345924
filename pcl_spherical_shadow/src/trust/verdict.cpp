#include "trust/verdict.h"

#include "solver/decompositions.h"
#include "trust/testimony.h"

#include <sstream>

namespace pcl::spherical_shadow {
namespace {

std::string percent(double share) { return std::to_string(std::lround(100 * share)) + "%"; }

/// A wrong pose can lay ground on ground. That many places which face another way agree too does
/// not happen by chance, even if traffic or a cut hides most of the rest. `way` is in reaches.
bool isCorroborated(const Solution& solution, const Evidence& evidence, double way, double metre)
{
  // Ground fixes three directions anywhere. That little fixes just one more may be chance.
  if (solution.observability.blind().size() == 2 &&
      evidence.agreement < tuning::kAgreementIfBlind) {
    return false;
  }
  const VoxelRows& rows = solution.rows;
  Vector6 slide = Vector6::Zero();
  slide.head<3>() =
      directionsOf(rows.information(rows.area * rows.credit * rows.weight).topLeftCorner<3, 3>())
          .col(1);
  const double votes = Testimony(rows, slide, metre).supportFor(0.0);
  return votes >= tuning::kFewestCorroborating &&
         evidence.agreement * votes >
             tuning::kLeastCorroboration * std::exp(4 * std::min(way, 1.0));
}

} // namespace

Verdict judge(const Solution& solution, const Evidence& evidence,
              const std::vector<Vector6>& rivals, const Start& start, const Body& body)
{
  // The further a search goes, the more chances it has to find a small part that fits.
  const double way = body.distance(solution.estimate.pose, start.guess.pose) / start.reach;
  if (solution.ending == Solution::Ending::TooFewVoxels ||
      evidence.overlap <= tuning::kOverlapAtReach * std::min(way, 1.0)) {
    return {Status::NoOverlap, std::to_string(solution.rows.size()) + " voxels are shared, and " +
                                   percent(evidence.overlap) +
                                   " of the source is near a surface of the target"};
  }
  if (!evidence.isConvincing() && evidence.sharpness < tuning::kLeastSharpness) {
    return {Status::PoorFit, "the target has hardly any surfaces there"};
  }
  if (!evidence.isConvincing() && !isCorroborated(solution, evidence, way, start.metre)) {
    return {Status::PoorFit, "in the worst direction only " + percent(evidence.agreement) +
                                 " of the surfaces agree"};
  }
  if (!start.reaches(solution.estimate.pose, body) ||
      (evidence.outshone && !evidence.isConvincing())) {
    return {Status::PoorFit, "the best one is beyond the search's reach"};
  }
  for (const Vector6& rival : rivals) {
    if (body.lengthOf(rival) > start.reach / 4) {
      std::ostringstream detail;
      detail << "they are " << body.lengthOf(rival) << " m apart";
      return {Status::Ambiguous, detail.str()};
    }
  }
  return {solution.ending == Solution::Ending::Settled ? Status::Converged
                                                       : Status::IterationLimit};
}

} // namespace pcl::spherical_shadow
