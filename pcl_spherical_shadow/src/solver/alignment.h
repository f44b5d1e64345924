#pragma once

#include "solver/refinement.h"

#include <pcl/spherical_shadow/result.h>

namespace pcl::spherical_shadow {

/// Sets the status and its message, with `detail` after the general wording.
void setStatus(Result& result, Status status, const std::string& detail = {});

/// The whole solve, for checked input.
Result alignToTarget(const Problem& problem, Workspace& workspace);

} // namespace pcl::spherical_shadow
