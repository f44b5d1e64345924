#include "trust/choice.h"

#include "trust/testimony.h"

#include <numeric>

namespace pcl::spherical_shadow {
namespace {

double votesAgainst(const Vector6& twist, const Solution& solution, const Body& body, double scale)
{
  const VoxelRows& rows = solution.rows;
  const double motion = std::sqrt(twist.dot(rows.motion(rows.credit, body) * twist));
  return Testimony(rows, twist / motion, scale).supportFor(0.0);
}

} // namespace

std::vector<Estimate> shortlist(std::vector<Candidate> candidates, const Start& start,
                                const Body& body)
{
  constexpr std::size_t kMost = 4;
  std::sort(candidates.begin(), candidates.end(), [](const Candidate& a, const Candidate& b) {
    return a.evidence.support() > b.evidence.support();
  });
  std::vector<Estimate> listed;
  for (const Candidate& candidate : candidates) {
    if (listed.size() < kMost &&
        candidate.evidence.support() >= tuning::kShortlisted * candidates[0].evidence.support()) {
      listed.push_back(candidate.estimate);
    }
  }
  std::sort(listed.begin(), listed.end(), [&](const Estimate& a, const Estimate& b) {
    return body.distance(a.pose, start.guess.pose) < body.distance(b.pose, start.guess.pose);
  });
  return listed.empty() ? std::vector{start.guess} : listed;
}

std::vector<Estimate> startsPastTraffic(const Solution& solution, const Start& start,
                                        const Body& body)
{
  constexpr double kSpacing = 0.3;
  const VoxelRows& rows = solution.rows;
  std::vector<Estimate> starts;
  if (solution.ending == Solution::Ending::TooFewVoxels) {
    return starts;
  }
  for (const Vector6& slide : weakSlides(rows, solution.observability.projector(), start.metre)) {
    if (starts.empty() && Testimony(rows, slide, start.metre).showsTraffic()) {
      for (const int steps : {1, -1, 2, -2, 3, -3, 4, -4}) {
        starts.push_back(
            Update{steps * kSpacing * start.metre * slide}.appliedTo(solution.estimate, body));
      }
    }
  }
  return starts;
}

Choice choose(const std::vector<Solution>& solutions, const Start& start, const Body& body)
{
  const double scale = start.metre;
  const auto pose_of = [&](std::size_t index) -> const Pose& {
    return solutions[index].estimate.pose;
  };
  const auto way_to = [&](std::size_t index) {
    return body.distance(pose_of(index), start.guess.pose);
  };
  // The votes for a over those for b, among the places that tell the two apart.
  const auto lead = [&](std::size_t a, std::size_t b) {
    const Vector6 apart = difference(pose_of(a), pose_of(b), body);
    return (votesAgainst(apart, solutions[a], body, scale) + tuning::kPriorVotes) /
           (votesAgainst(apart, solutions[b], body, scale) + tuning::kPriorVotes);
  };
  std::vector<std::size_t> nearest_first(solutions.size());
  std::iota(nearest_first.begin(), nearest_first.end(), 0);
  std::stable_sort(nearest_first.begin(), nearest_first.end(),
                   [&](std::size_t a, std::size_t b) { return way_to(a) < way_to(b); });
  // A start that lost sight of a direction fell back to the guess along it, which is no merit.
  const auto is_blinder = [&](std::size_t index) {
    return solutions[index].ending == Solution::Ending::TooFewVoxels ||
           solutions[index].observability.blind().size() >
               solutions[0].observability.blind().size();
  };
  nearest_first.erase(std::remove_if(nearest_first.begin(), nearest_first.end(), is_blinder),
                      nearest_first.end());
  Choice choice{nearest_first.empty() ? 0 : nearest_first.front(), {}};
  for (const std::size_t other : nearest_first) {
    if (other != choice.best && start.reaches(pose_of(other), body) &&
        lead(other, choice.best) > tuning::kClearLead) {
      choice.best = other;
    }
  }
  for (const std::size_t other : nearest_first) {
    if (other != choice.best && solutions[other].ending == Solution::Ending::Settled &&
        way_to(other) < 2 * way_to(choice.best) + scale &&
        lead(choice.best, other) < tuning::kClearLead) {
      choice.rivals.push_back(solutions[choice.best].observability.projector() *
                              difference(pose_of(other), pose_of(choice.best), body));
    }
  }
  return choice;
}

} // namespace pcl::spherical_shadow
