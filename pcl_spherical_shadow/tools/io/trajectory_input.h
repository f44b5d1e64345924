// Times and true poses for a sequence's scans. A file's rows may be for all scans or for the
// selected ones.
#pragma once

#include "io/pose_text.h"
#include "io/scan_list.h"

#include <optional>

namespace pcl::spherical_shadow::tools {

/// Seconds, as text that keeps every digit.
std::vector<std::string> readTimes(const Path& path, std::size_t scans, const Selection& selection);

/// The scans' names if those are rising numbers, and else nothing.
std::vector<std::string> timesInNames(const std::vector<Path>& scans);

/// Whether a name is seconds, and not a mere count.
bool isClockTime(const std::string& name);

class Reference {
public:
  /// `calibration` takes the lidar's frame into the one that the poses are of.
  Reference(Path path, std::size_t scans, const Selection& selection,
            const PlainMatrix4& calibration);

  /// For the first selected scans, in the first one's frame: row by row if there is a row for
  /// each scan, and else by their times.
  std::vector<PlainMatrix4> posesAt(const std::vector<std::optional<double>>& times) const;

private:
  std::optional<PlainMatrix4> poseAt(const std::optional<double>& time) const;
  InputError misfit() const;

  Path path_;
  std::size_t scans_;
  std::vector<PlainMatrix4> poses_;
  std::vector<double> times_;
  std::vector<PlainMatrix4> by_row_; // empty unless there is a row for each scan
};

} // namespace pcl::spherical_shadow::tools
