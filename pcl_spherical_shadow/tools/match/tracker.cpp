#include "match/tracker.h"

namespace pcl::spherical_shadow::tools {

void Tracker::record(const Path& path, const Eigen::Vector3d& offset, OdometryStep found,
                     const Eigen::Vector3d& target_offset)
{
  if (!steps_.empty()) {
    Result& before = steps_.back().match.result; // these are too many to keep for all
    before.voxels = std::vector<MatchedVoxel>();
    before.contradicted_surfaces = std::vector<Eigen::Vector3d>();
  }
  Step& step = steps_.emplace_back();
  step.source = path;
  step.match = Match(std::move(found.match), target_offset, offset);
  step.match.grid = found.grid;
  step.local_pose = found.pose;
  step.pose = withoutOffsets(found.pose, first_offset_.value_or(offset), offset);
}

void Tracker::add(const std::shared_ptr<const Scan>& scan, bool is_rigid)
{
  OdometryInput input{scan->view(), scan->sensor};
  input.is_rigid = is_rigid;
  if (settings_.deskew) {
    input.times = scan->times(settings_.times_from_azimuth);
  }
  // The odometry predicts between offset points, so it is told of the first motion and of a jump.
  const Eigen::Vector3d before = steps_.empty() ? scan->offset : steps_.back().match.anchor;
  const bool has_moved = std::any_of(steps_.rbegin(), steps_.rend(), [](const Step& step) {
    return step.succeeded() && !step.target.empty();
  });
  if (!has_moved || scan->isOffset() || !before.isZero()) {
    input.guess = withOffsets(motion_, before, scan->offset);
  }
  const Stopwatch stopwatch;
  const OdometryStep found = odometry_.add(input, settings_);
  const double milliseconds = stopwatch.milliseconds();
  const std::shared_ptr<const Scan> target =
      found.target ? targets_[targets_[0].first == found.target ? 0 : 1].second : nullptr;
  record(scan->path, scan->offset, found, target ? target->offset : scan->offset);

  Step& step = steps_.back();
  step.match.milliseconds = milliseconds;
  if (target) {
    step.target = target->path;
    if (!found.warning.empty() && !isBadInput(found.match.status)) {
      warn(target->path, found.warning);
    }
  }
  if (target && step.succeeded()) {
    steps_[found.target.value_or(0)].match.result.sweep = found.target_sweep;
    motion_ = found.target == steps_.size() - 2 ? step.match.result.transform : motion_;
  }
  if (target && settings_.with_ndt && !isBadInput(found.match.status)) {
    const double resolution = settings_.grid.resolution;
    step.match.ndt = alignWithNdt(
        target->view(), scan->view(), found.guess,
        {resolution, NdtSettings().source_leaf * resolution, settings_.solver.max_iterations});
    step.match.ndt->transform =
        withOffsets(step.match.ndt->transform, -target->offset, -scan->offset);
  }
  if (!isBadInput(found.match.status)) {
    first_offset_ = first_offset_.value_or(scan->offset);
    targets_[step.succeeded() ? 0 : 1] = {steps_.size() - 1, scan};
  }
}

void Tracker::addUnreadable(const Path& path, const std::string& cause)
{
  const Eigen::Vector3d offset =
      steps_.empty() ? Eigen::Vector3d::Zero() : steps_.back().match.anchor;
  record(path, offset, odometry_.add({}, settings_), offset);
  steps_.back().unreadable = true;
  steps_.back().match.result.message = cause;
}

Scan Tracker::straightened(const Scan& scan, std::size_t step) const
{
  const SweepMotion& motion = steps_[step].match.result.sweep;
  return motion.steady.isZero(0.0) ? scan : deskewed(scan, motion, settings_.times_from_azimuth);
}

} // namespace pcl::spherical_shadow::tools
