// Proposes poses within reach of the guess, each refined on the search cubes and weighed.
#pragma once

#include "trust/evidence.h"

namespace pcl::spherical_shadow {

struct Candidate {
  Estimate estimate;
  Evidence evidence;
};

/// Where a solve starts, and how far it may go.
struct Start {
  Estimate guess;
  SweepBelief sweep;
  double reach = 0.0;
  int max_iterations = 0;
  double metre = 1.0; // in the clouds' units, as far as the resolution tells

  bool reaches(const Pose& pose, const Body& body) const;
};

struct Proposals {
  std::vector<Candidate> candidates; // all distinct, and within reach
  double support_beyond_reach = 0.0; // of the best convincing pose that was found there
};

/// The cheap starts come first, and it stops at a convincing pose.
Proposals proposePoses(const Probing& probing, const Start& start);

/// That of a candidate at this pose if there is one, set against the other proposals.
Evidence evidenceFor(const Estimate& estimate, const Proposals& proposals, const Probing& probing);

} // namespace pcl::spherical_shadow
