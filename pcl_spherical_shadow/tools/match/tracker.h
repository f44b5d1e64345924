#pragma once

#include "match/pair.h"

namespace pcl::spherical_shadow::tools {

/// One scan of a sequence.
struct Step {
  Path source;
  Path target; // empty for the scan that the trajectory starts from, and for an unreadable one
  Match match;
  bool unreadable = false;
  /// In the first scan's frame. After a failure it is the prediction, with a huge covariance.
  UncertainPose pose;
  /// The same between the two scans' anchors.
  UncertainPose local_pose;

  bool succeeded() const { return match.result.converged(); }
  const char* status() const { return unreadable ? "unreadable" : toString(match.result.status); }
};

/// Feeds files' scans to the library's odometry, and gives its steps in the files' coordinates.
class Tracker {
public:
  explicit Tracker(MatchSettings settings)
      : settings_(std::move(settings)), motion_(settings_.guess)
  {
  }

  /// `is_rigid` is for a target that is not to be deskewed. The step's target may be refined too.
  void add(const std::shared_ptr<const Scan>& scan, bool is_rigid = false);
  void addUnreadable(const Path& path, const std::string& cause);

  const std::vector<Step>& steps() const { return steps_; }

  /// The scan of this step, deskewed by all that is known of its motion so far.
  Scan straightened(const Scan& scan, std::size_t step) const;

private:
  void record(const Path& path, const Eigen::Vector3d& offset, OdometryStep found,
              const Eigen::Vector3d& target_offset);

  MatchSettings settings_;
  PlainMatrix4 motion_; // between files
  Odometry odometry_;
  std::optional<Eigen::Vector3d> first_offset_;
  std::array<std::pair<std::size_t, std::shared_ptr<const Scan>>, 2> targets_; // good, and failed
  std::vector<Step> steps_;
};

} // namespace pcl::spherical_shadow::tools
