// sensor_msgs' PointCloud2 and LaserScan, in ROS 1's encoding and in CDR.
#pragma once

#include "bag/bag.h"

namespace pcl::spherical_shadow::tools {

struct StampedCloud {
  PointTable table;
  std::uint64_t stamp = 0; // in nanoseconds: the header's, or else when it was recorded
};

bool holdsScans(const Topic& topic);
/// A driver's own format, which only that driver can decode.
bool holdsRawPackets(const Topic& topic);

StampedCloud decodeScan(const Message& message);

} // namespace pcl::spherical_shadow::tools
