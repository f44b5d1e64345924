// Simulated drives with what goes wrong in real recordings.
#pragma once

#include "support/simulated_sweeps.h"

namespace pcl::spherical_shadow::testing {

/// "none", "gap", "half rate", "stray zero" and so on. "mixed" draws one of those for some scans.
const std::vector<std::string>& accidentKinds();

struct Mishaps {
  int refused = 0;
  int wrong = 0;          // steps and chained poses, over 7 deviations and a floor off
  double end_error = 0.0; // metres, at the last scan that was accepted
  std::string notes;
};

/// The seed chooses the car or the walker, the place, the kind of clock, and the local map.
Mishaps driveWith(const std::string& accident, std::uint32_t seed, int scans);

} // namespace pcl::spherical_shadow::testing
