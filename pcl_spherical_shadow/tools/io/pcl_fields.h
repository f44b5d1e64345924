// PCL loads a field only under its own name and type, and those differ between PCD and PLY.
#pragma once

#include "io/point_table.h"

namespace pcl::spherical_shadow::tools {

inline constexpr double kFarForFloat = 2000.0; // where it rounds to a tenth of a millimetre

/// Whether the coordinates are doubles that float would round by more than that.
bool needsDoubles(const PointTable& table);

/// With normals, curvature and intensity under PCL's names, and those and the coordinates as floats
/// unless they need more.
PointTable withPclTypes(const PointTable& table);

/// Red, green and blue as PCD's one field rgb, or with alpha rgba.
PointTable withPackedColour(const PointTable& table);
/// The reverse, for every other format.
PointTable withSeparateColours(const PointTable& table);

} // namespace pcl::spherical_shadow::tools
