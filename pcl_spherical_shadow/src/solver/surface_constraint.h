#pragma once

#include "grid/noise_model.h"
#include "solver/constraint.h"

namespace pcl::spherical_shadow {

/// What all voxels of one pass share.
struct Pass {
  Pose pose;
  Eigen::Vector3d pivot; // in the target's frame
  NoiseModel noise;
  double least_variance; // keeps noiseless clouds from dividing by zero
};

/// The distance between the two means along the normal of a plane fitted to both scans. On a curved
/// surface that shared normal is square to the chord between the means, so the distance stays zero
/// wherever on the surface each scan's points fall.
Constraint surfaceConstraint(const VoxelMatch& match, const Pass& pass);

} // namespace pcl::spherical_shadow
