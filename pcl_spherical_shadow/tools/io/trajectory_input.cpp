#include "io/trajectory_input.h"

#include "io/text.h"

#include <fmt/format.h>

namespace pcl::spherical_shadow::tools {
namespace {

using Row = std::vector<std::string>;

std::vector<Row> readRows(const Path& path, std::size_t scans, const Selection& selection)
{
  std::string text = decodeText(readFile(path));
  std::replace(text.begin(), text.end(), ',', ' ');
  std::vector<Row> rows;
  LineReader lines(text);
  while (const std::optional<std::string_view> line = lines.nextFilled()) {
    const std::vector<std::string_view> words = splitWords(*line);
    const auto odd = std::find_if(words.begin(), words.end(), [](std::string_view word) {
      return !std::isfinite(parseAs<double>(word).value_or(NAN));
    });
    if (odd == words.end()) {
      rows.emplace_back(words.begin(), words.end());
    } else if (words[0][0] != '#') {
      throw InputError(fmt::format("cannot read {}: line {}: {} is not a number", path.string(),
                                   lines.number(), quote(*odd)));
    }
  }
  const std::size_t selected = selection.of(std::vector<char>(scans)).size();
  if (rows.size() != scans && rows.size() != selected) {
    throw InputError(fmt::format("cannot use {}: it has {} rows for {} scans", path.string(),
                                 rows.size(), scans));
  }
  return rows.size() == scans ? selection.of(rows) : rows;
}

/// Unix time has 10 digits, so 13, 16 and 19 are milliseconds, microseconds and nanoseconds.
std::string asSeconds(std::string stamp)
{
  if ((stamp.size() == 13 || stamp.size() == 16 || stamp.size() == 19) &&
      parseAs<std::uint64_t>(stamp)) {
    stamp.insert(10, ".");
  }
  return stamp;
}

} // namespace

std::vector<PlainMatrix4> readPoses(const Path& path, std::size_t scans, const Selection& selection)
{
  std::vector<PlainMatrix4> poses;
  for (const Row& row : readRows(path, scans, selection)) {
    std::vector<double> numbers;
    for (const std::string& word : row) {
      numbers.push_back(parseAs<double>(word).value_or(0.0));
    }
    PlainMatrix4& pose = poses.emplace_back(PlainMatrix4::Identity());
    if (numbers.size() == 12) {
      pose.topRows<3>() = Eigen::Matrix<double, 3, 4, Eigen::RowMajor>::Map(numbers.data());
    } else if (numbers.size() == 8) {
      pose.topRows<3>() << Eigen::Quaterniond(&numbers[4]).normalized().toRotationMatrix(),
          Eigen::Vector3d(&numbers[1]);
    }
    if ((numbers.size() != 12 && numbers.size() != 8) ||
        std::abs(pose.determinant() - 1.0) > 0.05) {
      throw InputError(
          fmt::format("cannot read {}: row {} is no pose in KITTI's 12 numbers or TUM's 8",
                      path.string(), poses.size()));
    }
  }
  for (std::size_t index = poses.size(); index-- > 0;) {
    poses[index] = poses[0].inverse() * poses[index];
  }
  return poses;
}

std::vector<std::string> readTimes(const Path& path, const std::vector<Path>& scans,
                                   const Selection& selection)
{
  std::vector<std::string> stamps;
  if (!path.empty()) {
    for (const Row& row : readRows(path, scans.size(), selection)) {
      stamps.push_back(asSeconds(row[0]));
    }
    return stamps;
  }
  std::vector<std::string> places;
  double previous = -1.0;
  for (const Path& scan : scans) {
    places.push_back(std::to_string(places.size()));
    const std::string name = asSeconds(scan.stem().string());
    if (const double time = parseAs<double>(name).value_or(NAN);
        std::isfinite(time) && time > previous) {
      stamps.push_back(name);
      previous = time;
    }
  }
  return selection.of(stamps.size() == scans.size() ? stamps : places);
}

} // namespace pcl::spherical_shadow::tools
