// The solve on the final grid.
#pragma once

#include "solver/agreement.h"
#include "solver/problem.h"

namespace pcl::spherical_shadow {

struct Solution {
  enum class Ending { Settled, StillMoving, TooFewVoxels };

  Pose pose = Pose::Identity();
  Observability observability;
  Agreement agreement;
  double weakest_agreement = 0.0; // among the observable directions
  Ending ending = Ending::StillMoving;
  int iterations = 0;
};

/// Starts within a few centimetres of the answer, except for the paper's method. Leaves the final
/// residuals, variances and weights in the workspace's constraints.
Solution refine(const Problem& problem, const Pose& start, Workspace& workspace);

} // namespace pcl::spherical_shadow
