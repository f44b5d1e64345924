#pragma once

#include "solver/refinement.h"

#include <pcl/spherical_shadow/result.h>

namespace pcl::spherical_shadow {

/// Fills in the result's covariance, information and unobservable directions.
void predictError(const Problem& problem, const Solution& solution, const Constraints& constraints,
                  Result& result);

} // namespace pcl::spherical_shadow
