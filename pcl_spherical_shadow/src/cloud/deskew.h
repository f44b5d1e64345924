#pragma once

#include <pcl/spherical_shadow/sweep.h>

namespace pcl::spherical_shadow {

/// Each point's fourth float is its phase, and is kept. Returns a view of `deskewed`.
PointView deskew(const PointView& points, const SweepMotion& motion, PackedPoints& deskewed);

} // namespace pcl::spherical_shadow
