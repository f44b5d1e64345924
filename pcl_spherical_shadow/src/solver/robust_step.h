// Solves one pass's constraints without touching a point.
#pragma once

#include "solver/observability.h"
#include "solver/problem.h"

namespace pcl::spherical_shadow {

/// Error that the residuals show beyond each voxel's own variance. Real sensors and surfaces have
/// errors that averaging does not remove.
struct Unexplained {
  double floor = 0.0;     // a variance that every voxel has
  double curvature = 0.0; // squared

  double varianceOf(const Constraint& row) const
  {
    return row.variance + floor + curvature * row.bending;
  }
};

struct Step {
  Vector6 twist = Vector6::Zero();
  Matrix6 information = Matrix6::Zero();
  Observability observability;
  Unexplained unexplained;
};

/// Sets the constraints' weights. The kernel starts wide enough for a pose that is `reach` off and
/// then narrows, so the few voxels that fix a direction are not rejected before they have pulled.
Step solveRobustly(const Problem& problem, double reach, Unexplained unexplained,
                   Workspace& workspace);

Step solveWithoutWeights(const Problem& problem, const Constraints& constraints);

} // namespace pcl::spherical_shadow
