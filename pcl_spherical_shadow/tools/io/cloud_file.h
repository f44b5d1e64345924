// Clouds in files, by extension.
#pragma once

#include "io/files.h"

namespace pcl::spherical_shadow::tools {

PointTable readCloud(const Path& path);

/// The content of a file of that name.
std::string formatCloud(const PointTable& table, const Path& path);

/// Throws unless the extension is that of a cloud. An empty path passes.
void checkCloudExtension(const Path& path);

/// The scans that the arguments stand for: files, folders in natural order, and @lists of files.
std::vector<Path> listScans(const std::vector<std::string>& arguments);

} // namespace pcl::spherical_shadow::tools
