#include "io/formats.h"

#include <fmt/format.h>

namespace pcl::spherical_shadow::tools {
namespace {

/// The format has no header, so only its values can show that a file is something else.
bool looksLikeLidar(const PointTable& table)
{
  constexpr double kFarthest = 1e7;
  constexpr double kNearest = 1e-6;
  const Field& intensity = table.fields().back();
  std::size_t odd = 0;
  for (std::size_t index = 0; index < table.size(); ++index) {
    const double range = table.position(index).norm();
    // With five floats a point, as in nuScenes, coordinates land in the intensity.
    const bool is_odd = range > kFarthest || range < kNearest ||
                        intensity.load(table.point(index) + intensity.offset) < 0.0;
    odd += table.hasReturn(index) && is_odd ? 1U : 0U;
  }
  return 10 * odd <= table.size();
}

bool isText(std::string_view file)
{
  constexpr std::size_t kProbe = 128;
  const std::string_view start = file.substr(0, kProbe);
  return std::all_of(start.begin(), start.end(), [](char letter) {
    return (letter >= ' ' && letter <= '~') || letter == '\n' || letter == '\r' || letter == '\t';
  });
}

} // namespace

PointTable parseKitti(std::string_view file)
{
  PointTable table({{"x"}, {"y"}, {"z"}, {"intensity"}});
  if (file.size() % table.pointSize() != 0) {
    throw InputError(fmt::format(
        "it is truncated or not a KITTI scan: {} bytes are not a whole number of 16-byte points",
        file.size()));
  }
  table.resize(file.size() / table.pointSize());
  file.copy(table.point(0), file.size());
  if (isText(file) || !looksLikeLidar(table)) {
    throw InputError(
        "it is not a KITTI scan: its bytes make no sense as float32 x, y, z, intensity");
  }
  return table;
}

} // namespace pcl::spherical_shadow::tools
