// One rule for what a column's name means, whatever marks, units, prefixes and suffixes it has.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace pcl::spherical_shadow::tools {

using Names = std::vector<std::string>;

struct Coordinates {
  std::array<std::size_t, 3> columns{0, 1, 2};
  std::array<double, 3> units_per_metre{1.0, 1.0, 1.0};
};

/// The x, y and z of the points' position, and not of a normal or another vector. Throws if their
/// unit is no length, or if two sets of columns have an equal claim.
std::optional<Coordinates> findCoordinates(const Names& names);

/// Whether a name is of something that lidar files hold besides positions, such as a time.
bool isOtherQuantity(const std::string& name);

/// PCL's name for a normal's part, a colour's part, the curvature or the intensity. Any other name
/// comes back as it is.
std::string pclNameOf(const std::string& name);

} // namespace pcl::spherical_shadow::tools
