#pragma once

#include "solver/refinement.h"

#include <pcl/spherical_shadow/result.h>

namespace pcl::spherical_shadow {

/// Fills in the result's covariance, information and unobservable directions.
void predictError(const Solution& solution, const std::vector<Vector6>& rivals,
                  const TargetModel& target, const Body& body, const Start& start, Result& result);

} // namespace pcl::spherical_shadow
