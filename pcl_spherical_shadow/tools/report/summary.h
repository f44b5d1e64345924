#pragma once

#include "match/tracker.h"

namespace pcl::spherical_shadow::tools {

/// Errors against a reference, as root mean squares over every window of so many steps.
struct Drift {
  std::size_t window = 0;
  double percent = 0.0; // of the distance travelled
  double degrees = 0.0;
  double final_metres = 0.0;
};

/// What a whole sequence came to.
struct Summary {
  std::size_t scans = 0;
  std::size_t failures = 0;
  double metres = 0.0;
  double scans_per_second = 0.0; // of the matching alone
  std::optional<Drift> drift;
  std::vector<Path> files;
};

/// `reference` is empty, or has a pose for each step at least.
Summary summarise(const std::vector<Step>& steps, const std::vector<PlainMatrix4>& reference);

/// Whether the reference's steps are as long as ours but point elsewhere, as a camera's do.
bool isInAnotherFrame(const std::vector<Step>& steps, const std::vector<PlainMatrix4>& reference);

} // namespace pcl::spherical_shadow::tools
