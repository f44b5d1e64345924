#pragma once

#include "match/pair.h"

#include <pcl/spherical_shadow/uncertain_pose.h>

namespace pcl::spherical_shadow::tools {

/// One scan of a sequence.
struct Step {
  Path source;
  Path target; // empty for the scan that the trajectory starts from, and for an unreadable one
  Match match;
  bool unreadable = false;
  /// In the first scan's frame. After a failure it is the prediction, with a huge covariance.
  UncertainPose pose;

  bool succeeded() const { return match.result.converged(); }
  const char* status() const { return unreadable ? "unreadable" : toString(match.result.status); }
};

/// Chains scans, predicting each from the last motion.
class Odometry {
public:
  explicit Odometry(MatchSettings settings)
      : settings_(std::move(settings)), motion_(settings_.guess)
  {
  }

  void add(const std::shared_ptr<const Scan>& scan);
  void addUnreadable(const Path& path, const std::string& cause);

  const std::vector<Step>& steps() const { return steps_; }

private:
  struct Anchor {
    std::shared_ptr<const Scan> scan;
    UncertainPose pose;
  };

  Step matchTo(const Anchor& anchor, const Scan& scan);

  MatchSettings settings_;
  PlainMatrix4 motion_;
  Matcher matcher_;
  Anchor last_good_;
  Anchor last_failed_;
  std::vector<Step> steps_;
};

} // namespace pcl::spherical_shadow::tools
