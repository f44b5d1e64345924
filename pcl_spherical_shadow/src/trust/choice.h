// Two poses are compared by the surfaces that tell them apart.
#pragma once

#include "solver/refinement.h"

namespace pcl::spherical_shadow {

/// The few candidates that the search cubes cannot rule out, the nearest to the guess first. With
/// no candidate it is the guess.
std::vector<Estimate> shortlist(std::vector<Candidate> candidates, const Start& start,
                                const Body& body);

/// Where places disagree about a slide, a vehicle may have caught the pose. These are starts along
/// that slide, close enough together for one of them to find what stands still.
std::vector<Estimate> startsPastTraffic(const Solution& solution, const Start& start,
                                        const Body& body);

struct Choice {
  std::size_t best = 0;
  /// From the best pose to each other one that fits about as well and is not much further from the
  /// guess.
  std::vector<Vector6> rivals;
};

/// Of two that fit about equally, the one nearer the guess wins. There must be a solution.
Choice choose(const std::vector<Solution>& solutions, const Start& start, const Body& body);

} // namespace pcl::spherical_shadow
