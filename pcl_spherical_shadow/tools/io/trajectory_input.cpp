#include "io/trajectory_input.h"

#include "io/text.h"

#include <fmt/format.h>

namespace pcl::spherical_shadow::tools {
namespace {

template <typename Parse>
auto parseFile(const Path& path, const Parse& parse)
{
  const std::string text = decodeText(readFile(path));
  try {
    return parse(text);
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read {}: {}", path.string(), error.what()));
  }
}

/// Empty if there is not a row for each scan.
template <typename Row>
std::vector<Row> selectRows(const std::vector<Row>& rows, std::size_t scans,
                            const Selection& selection)
{
  return rows.size() == scans                      ? selection.of(rows)
         : rows.size() == selection.countOf(scans) ? rows
                                                   : std::vector<Row>();
}

} // namespace

std::vector<std::string> readTimes(const Path& path, std::size_t scans, const Selection& selection)
{
  const std::vector<std::string> rows = parseFile(path, parseTimes);
  std::vector<std::string> times = selectRows(rows, scans, selection);
  if (times.empty()) {
    throw InputError(fmt::format("cannot use {}: it has {} rows for {} scans", path.string(),
                                 rows.size(), scans));
  }
  return times;
}

std::vector<std::string> timesInNames(const std::vector<Path>& scans)
{
  std::vector<std::string> stamps;
  double previous = -1.0;
  for (const Path& scan : scans) {
    stamps.push_back(asSeconds(scan.stem().string()));
    const double time = parseAs<double>(stamps.back()).value_or(NAN);
    if (!(std::isfinite(time) && time > previous)) {
      return {};
    }
    previous = time;
  }
  return stamps;
}

bool isClockTime(const std::string& name)
{
  return name.find('.') != std::string::npos || parseAs<double>(name) > 1e9;
}

Reference::Reference(Path path, std::size_t scans, const Selection& selection,
                     const PlainMatrix4& calibration)
    : path_(std::move(path)), scans_(scans)
{
  for (const TimedPose& row : parseFile(path_, parsePoses)) {
    if (!(std::abs(row.pose.determinant() - 1.0) < 0.05)) {
      throw InputError(fmt::format("cannot read {}: row {} is no rigid pose", path_.string(),
                                   poses_.size() + 1));
    }
    if (!(std::abs(calibration.determinant() - 1.0) < 0.05)) {
      throw InputError("the calibration is no rigid pose");
    }
    poses_.emplace_back(row.pose * calibration);
    if (const std::optional<double> time = parseAs<double>(row.time)) {
      times_.push_back(*time);
    }
  }
  if (times_.size() != poses_.size() || !std::is_sorted(times_.begin(), times_.end())) {
    times_.clear();
  }
  by_row_ = selectRows(poses_, scans, selection);
  if (by_row_.empty() && times_.empty()) {
    throw misfit();
  }
}

InputError Reference::misfit() const
{
  return InputError{fmt::format(
      "cannot use {}: it has {} rows for {} scans{}", path_.string(), poses_.size(), scans_,
      times_.empty() ? "" : ", and its times do not cover theirs; --times gives the scans' times")};
}

std::optional<PlainMatrix4> Reference::poseAt(const std::optional<double>& time) const
{
  constexpr double kLongestGap = 1.0; // in seconds, between two rows
  constexpr double kSlack = 0.06;     // past the ends: about half a sweep
  if (!time || times_.size() < 2 || *time < times_.front() - kSlack ||
      *time > times_.back() + kSlack) {
    return std::nullopt;
  }
  const auto after = static_cast<std::size_t>(
      std::lower_bound(times_.begin() + 1, times_.end() - 1, *time) - times_.begin());
  const double gap = times_[after] - times_[after - 1];
  const double share = gap > 0.0 ? std::clamp((*time - times_[after - 1]) / gap, 0.0, 1.0) : 0.0;
  if (gap > kLongestGap && std::min(share, 1 - share) * gap > kSlack) {
    return std::nullopt;
  }
  const auto turn_of = [&](std::size_t row) {
    return Eigen::Quaterniond(Eigen::Matrix3d(poses_[row].topLeftCorner<3, 3>())).normalized();
  };
  PlainMatrix4 pose = (1 - share) * poses_[after - 1] + share * poses_[after];
  pose.topLeftCorner<3, 3>() = turn_of(after - 1).slerp(share, turn_of(after)).toRotationMatrix();
  return pose;
}

std::vector<PlainMatrix4> Reference::posesAt(const std::vector<std::optional<double>>& times) const
{
  std::vector<PlainMatrix4> poses = by_row_;
  for (std::size_t index = 0; index < times.size() && by_row_.empty(); ++index) {
    // An unreadable scan may have no time.
    const std::optional<PlainMatrix4> pose =
        times[index] || index == 0 ? poseAt(times[index]) : poses.back();
    poses.push_back(pose ? *pose : throw misfit());
  }
  poses.resize(std::min(poses.size(), times.size()));
  for (std::size_t index = poses.size(); index-- > 0;) {
    poses[index] = poses[0].inverse() * poses[index];
  }
  return poses;
}

} // namespace pcl::spherical_shadow::tools
