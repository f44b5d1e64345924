// A pose that stands is the answer if it rules out every other pose that stands.
#pragma once

#include "trust/candidate.h"

#include <pcl/spherical_shadow/result.h>

namespace pcl::spherical_shadow {

struct Verdict {
  Status status;
  std::string detail = {};
  const Candidate* chosen = nullptr;  // after a refusal, the best one
  std::vector<Pose> competitors = {}; // that the scans cannot rule out
};

/// The candidates are sorted by score, and at least one has a solution.
Verdict judge(const std::vector<Candidate>& candidates, const Start& start, const Body& body,
              double scale);

/// Whether the verdict would stay the same, whatever was found far from the guess.
bool isSafeFromFarPoses(const std::vector<Candidate>& candidates, const Start& start,
                        const Body& body, double scale);

} // namespace pcl::spherical_shadow
