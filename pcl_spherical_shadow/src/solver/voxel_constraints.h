#pragma once

#include "solver/problem.h"

namespace pcl::spherical_shadow {

/// Turns the workspace's matches into constraints, linearised at `pose`, by the target's method.
void makeConstraints(const Problem& problem, const Pose& pose, Workspace& workspace);

} // namespace pcl::spherical_shadow
