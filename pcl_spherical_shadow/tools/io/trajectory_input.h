// Files with a row for each scan. The rows may be for all scans or for the selected ones.
#pragma once

#include "io/scan_list.h"

#include <pcl/spherical_shadow/geometry.h>

namespace pcl::spherical_shadow::tools {

/// Poses in KITTI or TUM format, moved into the first one's frame.
std::vector<PlainMatrix4> readPoses(const Path& path, std::size_t scans,
                                    const Selection& selection);

/// Seconds, as text that keeps every digit. They come from the file if there is one, else from the
/// scans' names if those are rising numbers, and else they are the scans' places in the sequence.
std::vector<std::string> readTimes(const Path& path, const std::vector<Path>& scans,
                                   const Selection& selection);

} // namespace pcl::spherical_shadow::tools
