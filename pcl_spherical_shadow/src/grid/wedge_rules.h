#pragma once

#include "cloud/sampling.h"
#include "grid/spherical_grid.h"

namespace pcl::spherical_shadow {

/// Turns the grid by a few degrees. A boundary that ran along a scan line would sort its points by
/// their noise, and bias a whole ring of voxels the same way.
SensorFrame tiltedAcrossScanLines(SensorFrame sensor);

/// Wedges that hold several scan lines and enough points. What `options` sets is kept.
WedgeRules chooseWedgeRules(const Sample& scan, const SensorFrame& sensor,
                            const GridOptions& options, double scale, double noise);

} // namespace pcl::spherical_shadow
