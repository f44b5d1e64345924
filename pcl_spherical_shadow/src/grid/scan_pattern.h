// Reads from a scan how its sensor samples the scene, and fits the spherical grid to that.
#pragma once

#include "grid/sampling.h"
#include "grid/spherical_grid.h"

namespace pcl::spherical_shadow {

/// The sensor's frame with its axes renamed so that the poles point where there is least to see.
/// A camera's frame has z forward, which would put a pole in the middle of the view.
SensorFrame withPolesOutOfView(const Sample& scan, const SensorFrame& sensor);

/// Turns the grid by a few degrees. A boundary that ran along a scan line would sort its points by
/// their noise, and bias a whole ring of voxels the same way.
SensorFrame tiltedAcrossScanLines(SensorFrame sensor);

/// Wedges that hold several scan lines and enough points. What `options` sets is kept.
WedgeRules chooseWedgeRules(const Sample& scan, const SensorFrame& sensor,
                            const GridOptions& options, double scale, double noise);

} // namespace pcl::spherical_shadow
