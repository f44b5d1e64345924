#pragma once

#include <pcl/spherical_shadow/point_view.h>

namespace pcl::spherical_shadow {

/// The times of one sweep on one clock. A stray time becomes that of the point before it, and a
/// clock that wrapped is unwrapped. Only the returns' times count; `span` gets the first and last.
/// Throws std::invalid_argument, with the cause, if the times cannot place the points in the sweep.
/// Returns `times` itself unless it had to be repaired into `repaired`.
const std::vector<double>& checkedTimes(const PointView& points, const std::vector<double>& times,
                                        std::vector<double>& repaired, std::array<double, 2>& span);

} // namespace pcl::spherical_shadow
