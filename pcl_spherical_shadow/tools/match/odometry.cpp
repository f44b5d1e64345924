#include "match/odometry.h"

namespace pcl::spherical_shadow::tools {
namespace {

PlainMatrix4 motionBetween(const UncertainPose& from, const PlainMatrix4& to)
{
  return Eigen::Isometry3d(Eigen::Matrix4d(from.transform)).inverse().matrix() * to;
}

} // namespace

Step Odometry::matchTo(const Anchor& anchor, const Scan& scan)
{
  const PlainMatrix4 guess = motionBetween(anchor.pose, steps_.back().pose.transform) * motion_;
  Step step;
  step.source = scan.path;
  step.target = anchor.scan->path;
  step.match = matchPair(matcher_, *anchor.scan, scan, guess, settings_);
  step.pose = compose(anchor.pose, {step.match.result.transform, step.match.result.covariance});
  return step;
}

void Odometry::add(const std::shared_ptr<const Scan>& scan)
{
  if (!steps_.empty()) {
    steps_.back().match.result.voxels = std::vector<MatchedVoxel>(); // too many to keep for all
  }
  if (!last_good_.scan) {
    Step& first = steps_.emplace_back();
    first.source = scan->path;
    first.match.result.setStatus(Status::Converged, "the trajectory starts here");
    first.match.result.covariance = first.match.covariance_at_anchor = PlainMatrix6::Zero();
    last_good_ = {scan, first.pose};
    return;
  }
  // After a failure, either that scan was bad and can be bridged, or the sensor has moved on.
  Step step = matchTo(last_good_, *scan);
  if (!step.succeeded() && last_failed_.scan) {
    if (Step resumed = matchTo(last_failed_, *scan); resumed.succeeded()) {
      step = std::move(resumed);
    }
  }
  if (step.succeeded()) {
    if (step.target == steps_.back().source) {
      motion_ = step.match.result.transform;
    }
    last_good_ = {scan, step.pose};
    last_failed_ = {};
  } else {
    last_failed_ = {scan, step.pose};
  }
  steps_.push_back(std::move(step));
}

void Odometry::addUnreadable(const Path& path, const std::string& cause)
{
  Step step;
  step.source = path;
  step.unreadable = true;
  step.match.result.status = Status::NoSource;
  step.match.result.message = cause;
  if (last_good_.scan) {
    step.match.result.transform = motion_;
    step.pose = steps_.back().pose;
  }
  step.pose = compose(step.pose, {step.match.result.transform, step.match.result.covariance});
  steps_.push_back(std::move(step));
}

} // namespace pcl::spherical_shadow::tools
