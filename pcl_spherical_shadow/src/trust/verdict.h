#pragma once

#include "solver/refinement.h"

#include <pcl/spherical_shadow/result.h>

namespace pcl::spherical_shadow {

struct Verdict {
  Status status;
  std::string detail = {};
};

/// `rivals` lead from the solution to the other poses that fit about as well.
Verdict judge(const Solution& solution, const Evidence& evidence,
              const std::vector<Vector6>& rivals, const Start& start, const Body& body);

} // namespace pcl::spherical_shadow
