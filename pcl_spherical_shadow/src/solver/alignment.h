#pragma once

#include "solver/refinement.h"

#include <pcl/spherical_shadow/result.h>

namespace pcl::spherical_shadow {

/// The whole solve, for checked input.
Result alignToTarget(const Problem& problem, Workspace& workspace);

} // namespace pcl::spherical_shadow
