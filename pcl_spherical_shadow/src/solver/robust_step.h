// Solves one pass's rows without touching a point.
#pragma once

#include "solver/consensus.h"
#include "solver/start.h"

namespace pcl::spherical_shadow {

/// Error that the residuals show beyond each voxel's own variance. Real sensors and surfaces have
/// errors that averaging does not remove.
struct Unexplained {
  float floor = 0.0F;     // a variance that every voxel has
  float curvature = 0.0F; // squared

  Rows::Column variancesOf(const VoxelRows& rows) const
  {
    return rows.variance + floor + curvature * rows.bending;
  }
};

struct Step : Agreement {
  Update update;
  Matrix6 information = Matrix6::Zero();
  Observability observability;
  Unexplained unexplained;
};

struct Annealing {
  double distance = 0.0; // how far off the pose may still be
  double negligible_variance = 0.0;
  double scale = 1.0;
};

/// Sets the rows' weights. The kernel starts wide enough for the pose's error and then
/// narrows, so the few voxels that fix a direction are not rejected before they have pulled.
Step solveRobustly(VoxelRows& rows, const Estimate& estimate, const Start& start, const Body& body,
                   const Annealing& annealing, const Step& previous);

Step solveWithoutWeights(VoxelRows& rows, const Estimate& estimate, const Start& start,
                         const Body& body);

} // namespace pcl::spherical_shadow
