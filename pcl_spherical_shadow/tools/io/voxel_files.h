// A grid's voxels as files. `offset` is added to every position.
#pragma once

#include <pcl/spherical_shadow/shadow_grid.h>

#include <string>

namespace pcl::spherical_shadow::tools {

std::string formatVoxelsAsCsv(const ShadowGrid& grid, const Eigen::Vector3d& offset);

/// A PLY mesh with a closed box for each voxel, coloured by range.
std::string formatVoxelsAsMesh(const ShadowGrid& grid, const Eigen::Vector3d& offset);

} // namespace pcl::spherical_shadow::tools
