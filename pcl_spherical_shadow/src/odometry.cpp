#include "cloud/deskew.h"
#include "input_checks.h"
#include "sequence/chain.h"
#include "sequence/local_map.h"
#include "sequence/sweep_continuity.h"
#include "tuning.h"

#include <pcl/spherical_shadow/odometry.h>

#include <stdexcept>

namespace pcl::spherical_shadow {
namespace {

/// A scan that later ones may be matched to.
struct Frame {
  std::optional<std::size_t> index; // none while the frame is empty
  Sweep sweep;
  bool is_swept = false;
  std::optional<SweepMotion> motion; // once it is known
  SensorFrame sensor;
  Chain chain;

  Pose pose() const { return nearestPose(chain.pose.transform); }
};

/// The scan that the chain's recent steps are checked against.
struct Checkpoint {
  Matcher matcher;
  Chain since;
  std::optional<std::size_t> steps; // none while there is no such scan
};

/// A match in a map, as one from the scan at `before`.
void makeRelative(Result& result, const Pose& before)
{
  const Matrix6 turn = axesTurn(before.linear().transpose());
  result.transform = before.inverse().matrix() * result.transform;
  result.covariance = turn * result.covariance * turn.transpose();
  result.information = turn * result.information * turn.transpose();
  for (PlainVector6& direction : result.unobservable_directions) {
    direction = turn * direction;
  }
  for (PlainMatrix4& other : result.competing_poses) {
    other = before.inverse().matrix() * other;
  }
  for (Eigen::Vector3d& surface : result.contradicted_surfaces) {
    surface = before.inverse() * surface;
  }
  for (MatchedVoxel& voxel : result.voxels) {
    voxel.mean = before.inverse() * voxel.mean;
    voxel.covariance = before.linear().transpose() * voxel.covariance * before.linear();
    voxel.residual = before.linear().transpose() * voxel.residual;
  }
}

} // namespace

struct Odometry::State {
  PointView straightened(const Frame& frame)
  {
    return frame.motion ? deskew(frame.sweep.view(), *frame.motion, deskewed) : frame.sweep.view();
  }
  void prepare(Matcher& target, const Frame& frame)
  {
    target.setTarget({straightened(frame), frame.sensor, options.grid, nullptr},
                     options.solver.threads);
  }

  Result load(const OdometryInput& scan);
  OdometryStep begin(Result loaded);
  OdometryStep matchTo(Frame& target, const std::optional<PlainMatrix4>& guess, bool in_map);
  OdometryStep matchToAny(const std::optional<PlainMatrix4>& guess);
  void checkChain(const OdometryStep& step);

  OdometryOptions options;
  std::size_t scans = 0;
  Frame current;
  Frame last_good;
  Frame last_failed;
  Chain latest; // of the scan before, whatever became of it
  Pose motion = Pose::Identity();
  Matcher matcher;
  LocalMap map;
  Checkpoint checkpoint;
  SharedError shared_error;
  PackedPoints deskewed;
};

Result Odometry::State::load(const OdometryInput& scan)
{
  Result result;
  current.index = scans++;
  current.sensor = scan.sensor;
  current.is_swept = options.deskew && !scan.is_rigid;
  current.motion.reset();
  try {
    if (scan.guess && !isRigid(*scan.guess)) {
      result.setStatus(Status::InvalidGuess);
    } else if (scan.points.size == 0) {
      result.setStatus(Status::NoSource);
    } else if (current.is_swept) {
      current.sweep.assign(scan.points, scan.times);
    } else {
      current.sweep.assignInstant(scan.points);
    }
  } catch (const std::invalid_argument& error) {
    result.setStatus(Status::InvalidTimes, error.what());
  }
  return result;
}

OdometryStep Odometry::State::begin(Result loaded)
{
  OdometryStep step;
  step.match = std::move(loaded);
  if (step.match.status == Status::NotRun) {
    prepare(matcher, current);
    step.match = matcher.align({}, PlainMatrix4::Identity(), options.solver);
    if (step.match.status == Status::NoSource) { // so the scan will do as a target
      step.match.setStatus(Status::Converged, "the trajectory starts here");
      step.match.covariance.setZero();
    }
  }
  return step;
}

OdometryStep Odometry::State::matchTo(Frame& target, const std::optional<PlainMatrix4>& guess,
                                      bool in_map)
{
  Matcher& against = in_map ? map.matcher() : matcher;
  const Pose placement = in_map ? target.pose() : Pose::Identity();
  const std::size_t apart = *current.index - *target.index;
  SweepPair pair = extrapolate(target.motion.value_or(SweepMotion()),
                               intervalBetween(target.sweep, current.sweep, apart));
  if (guess || !current.is_swept || !target.motion || apart > 1) {
    pair.step = target.pose().inverse() * nearestPose(latest.pose.transform) *
                (guess ? nearestPose(*guess) : motion);
  }
  OdometryStep step;
  step.guess = pair.step.matrix();
  for (int round = 0; round < tuning::kMostDeskewRounds; ++round) {
    if (!in_map) {
      prepare(against, target);
    }
    const PlainMatrix4 start = (placement * pair.step).matrix();
    step.match = current.is_swept
                     ? against.alignSweep(current.sweep, start,
                                          {pair.later, against.gridChoice().scale}, options.solver)
                     : against.align(current.sweep.view(), start, options.solver);
    makeRelative(step.match, placement);
    current.motion = current.is_swept ? std::optional(step.match.sweep) : std::nullopt;
    if (!current.is_swept || !target.is_swept || !step.match.converged()) {
      break;
    }
    pair = joinSmoothly(
        {pair.earlier, step.match.sweep, nearestPose(step.match.transform), pair.interval});
    const Body body{Eigen::Vector3d::Zero(), tuning::kTypicalRange * against.gridChoice().scale};
    const double correction = body.lengthOf(pair.later.steady - step.match.sweep.steady);
    target.motion = step.target_sweep = pair.earlier;
    current.motion = step.match.sweep = pair.later;
    if (in_map || correction < tuning::kSamePose * against.gridChoice().scale) {
      break;
    }
  }
  step.target = target.index;
  step.grid = step.match.grid.type == GridType::Automatic ? against.gridChoice() : step.match.grid;
  step.warning = against.targetWarning();
  current.chain = target.chain.followedBy({step.match.transform, step.match.covariance});
  return step;
}

/// After a failure, either that scan was bad and can be bridged, or the sensor has moved on.
OdometryStep Odometry::State::matchToAny(const std::optional<PlainMatrix4>& guess)
{
  const bool has_map = options.local_map && !map.empty();
  OdometryStep step = matchTo(last_good, guess, has_map);
  if (!step.match.converged() && has_map) {
    step = matchTo(last_good, guess, false);
  }
  if (!step.match.converged() && last_failed.index) {
    const Chain predicted = current.chain;
    if (OdometryStep resumed = matchTo(last_failed, guess, false); resumed.match.converged()) {
      std::swap(last_good, last_failed);
      checkpoint.steps.reset();
      map = {};
      return resumed;
    }
    current.chain = predicted;
  }
  return step;
}

void Odometry::State::checkChain(const OdometryStep& step)
{
  if (!checkpoint.steps) {
    checkpoint.matcher = matcher;
    if (options.deskew || options.local_map) {
      prepare(checkpoint.matcher, last_good);
    }
    checkpoint.since = {};
  }
  checkpoint.since = checkpoint.since.followedBy({step.match.transform, step.match.covariance});
  checkpoint.steps = checkpoint.steps.value_or(0) + 1;
  if (*checkpoint.steps % tuning::kStepsBetweenChecks == 0) {
    const Result direct = checkpoint.matcher.align(straightened(current),
                                                   checkpoint.since.pose.transform, options.solver);
    if (direct.converged()) {
      shared_error.observe(checkpoint.since, {direct.transform, direct.covariance});
    }
    if (!direct.converged() || *checkpoint.steps > tuning::kStepsBetweenChecks) {
      checkpoint.steps.reset();
    }
  }
}

OdometryStep Odometry::add(const OdometryInput& scan, const OdometryOptions& options)
{
  State& state = *state_;
  state.options = options;
  OdometryStep step;
  step.match = state.load(scan);
  const bool is_loaded = step.match.status == Status::NotRun;
  if (!state.last_good.index) {
    step = state.begin(std::move(step.match));
    state.current.chain = Chain().followedBy({PlainMatrix4::Identity(), step.match.covariance});
    state.current.chain.sensitivity.setZero();
  } else if (is_loaded) {
    step = state.matchToAny(scan.guess);
  } else {
    step.match.transform = state.motion.matrix();
    state.current.chain = state.latest.followedBy({step.match.transform, step.match.covariance});
  }
  if (step.match.converged() && step.target) {
    if (*step.target + 1 == *state.current.index) {
      state.motion = nearestPose(step.match.transform);
    }
    state.checkChain(step);
    // A sweep's motion is final only once the next sweep has been matched.
    for (const Frame* frame : {&state.last_good, options.deskew ? nullptr : &state.current}) {
      if (options.local_map && frame != nullptr &&
          state.map.wants(frame->pose(), step.grid.scale)) {
        state.map.add(state.straightened(*frame), frame->pose(), step.grid.scale, options);
      }
    }
  }
  state.latest = state.current.chain;
  step.pose = state.shared_error.applyTo(state.latest);
  if (step.match.converged()) {
    std::swap(state.current, state.last_good);
    state.last_failed.index.reset();
  } else if (step.target && !isBadInput(step.match.status)) {
    std::swap(state.current, state.last_failed);
  }
  return step;
}

PackedPoints Odometry::localMap() const { return state_->map.points(); }

Odometry::Odometry() : state_(std::make_unique<State>()) {}

Odometry::Odometry(const Odometry& other) : state_(std::make_unique<State>(*other.state_)) {}

Odometry& Odometry::operator=(const Odometry& other)
{
  state_ = std::make_unique<State>(*other.state_);
  return *this;
}

Odometry::~Odometry() = default;

} // namespace pcl::spherical_shadow
