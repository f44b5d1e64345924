#include "io/cloud_file.h"

#include "io/formats.h"
#include "io/pcl_fields.h"
#include "io/text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace pcl::spherical_shadow::tools {
namespace {

PointTable parse(std::string file, const std::string& extension, const Names& columns)
{
  if (extension == ".bin") {
    return parseKitti(file, columns);
  }
  file = decodeText(std::move(file));
  if (extension == ".pcd") {
    return parsePcd(file);
  }
  return extension == ".ply" ? parsePly(file) : parseDelimited(file, columns);
}

} // namespace

bool isCloud(const Path& path)
{
  return std::find(kExtensions.begin(), kExtensions.end(), extensionOf(path)) != kExtensions.end();
}

void checkCloudExtension(const Path& path)
{
  if (const std::string extension = extensionOf(path);
      extension == ".bag" || extension == ".db3" || extension == ".mcap") {
    throw InputError(fmt::format(
        "cannot use {}: it is a ROS bag; export its scans first, as with pcl_ros's bag_to_pcd",
        path.string()));
  }
  if (!path.empty() && !isCloud(path)) {
    throw InputError(fmt::format("cannot use {}: its extension is none of {}", path.string(),
                                 fmt::join(kExtensions, " ")));
  }
}

PointTable readCloud(const Path& path, const Names& columns)
{
  checkCloudExtension(path);
  std::string file = readFile(path);
  try {
    return parse(std::move(file), extensionOf(path), columns);
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read {}: {}", path.string(), error.what()));
  }
}

std::string formatCloud(const PointTable& table, const Path& path)
{
  checkCloudExtension(path);
  const std::string extension = extensionOf(path);
  try {
    if ((extension == ".pcd" || extension == ".ply") && needsDoubles(table)) {
      warn(path, "its coordinates are too large for float, so they are doubles, which PCL before "
                 "1.15 loads as zeros");
    }
    if (extension == ".pcd") {
      return formatPcd(table);
    }
    if (extension == ".ply") {
      return formatPly(table);
    }
    if (extension == ".bin") {
      return formatKitti(table);
    }
    const char plain_separator = extension == ".tsv" ? '\t' : ' ';
    return formatDelimited(table, extension == ".csv" ? ',' : plain_separator);
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot write {}: {}", path.string(), error.what()));
  }
}

void checkCanHold(const Path& path, const PointTable& table)
{
  if (!path.empty()) {
    formatCloud(table.select({}), path);
  }
}

} // namespace pcl::spherical_shadow::tools
