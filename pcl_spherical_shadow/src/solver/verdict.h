#pragma once

#include "solver/coarse_search.h"
#include "solver/refinement.h"

#include <pcl/spherical_shadow/result.h>

namespace pcl::spherical_shadow {

/// Sets the result's status, from how the probes and the final grid fit at the solution.
void judge(const Problem& problem, const Fit& fit, const Solution& solution,
           const Workspace& workspace, Result& result);

} // namespace pcl::spherical_shadow
