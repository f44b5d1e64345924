// The tests that decide whether a target gets the spherical grid.
#pragma once

#include "grid/cartesian_grid.h"
#include "grid/sampling.h"
#include "grid/spherical_grid.h"

namespace pcl::spherical_shadow {

/// With fewer points, cubes are as quick and more accurate: a wedge that holds a few widely spaced
/// scan lines spans metres of curved ground.
bool isDense(const Sample& cloud);

/// False for a map, which is larger than any scan or lies far from its origin.
bool mayBeOneScan(const Eigen::Vector3d& sensor, const Sample& cloud);

/// A sensor sees little edge-on. The origin of a vehicle's frame sees all the ground so.
bool couldBeSeenFrom(const Eigen::Vector3d& sensor, const CartesianGrid& cubes);

/// A raw scan keeps about as much flat surface in wedges as in cubes, whichever way it faces. A
/// thinned cloud or a scan of foliage does not. `cubes` are those of the sample.
bool wedgesServe(const SphericalGrid& wedges, const std::vector<Patch>& cubes, const Sample& cloud);

} // namespace pcl::spherical_shadow
