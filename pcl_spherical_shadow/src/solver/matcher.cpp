// Checks the input, keeps the prepared target, and hands both to the solver.
#include "grid/validation.h"
#include "solver/alignment.h"

#include <pcl/spherical_shadow/matcher.h>

#include <limits>
#include <sstream>
#include <stdexcept>

namespace pcl::spherical_shadow {

/// Input that cannot be aligned.
struct Refusal {
  Status status;
  std::string detail;
};

namespace {

constexpr std::size_t kFewestPoints = 30;
constexpr std::size_t kTargetSample = 13000;
constexpr std::size_t kSourceSample = 8000;

std::optional<Refusal> checkSize(const Sample& sample, const std::string& cloud)
{
  if (sample.points.size() < kFewestPoints) {
    return Refusal{Status::TooFewPoints, "the " + cloud + " has " +
                                             std::to_string(sample.points.size()) +
                                             " that are finite and not (0,0,0), and needs " +
                                             std::to_string(kFewestPoints)};
  }
  if (sample.radius <= 0.0) {
    return Refusal{Status::TooFewPoints, "most of the " + cloud + " is one point, repeated"};
  }
  return std::nullopt;
}

/// The distance between neighbouring floats where the cloud lies.
double floatSpacing(const Sample& sample)
{
  const auto largest = static_cast<float>(sample.centre.cwiseAbs().maxCoeff());
  return std::nextafter(largest, std::numeric_limits<float>::infinity()) - largest;
}

std::string describeRounding(const Sample& sample, const std::string& cloud)
{
  std::ostringstream text;
  text << "the " << cloud << " lies " << sample.centre.norm()
       << " m from its origin, where float precision rounds coordinates to " << floatSpacing(sample)
       << " m; subtract a local origin (from UTM, say) before converting to float";
  return text.str();
}

constexpr double kRoundingToWarnOf = 0.005; // both as shares of the scale
constexpr double kRoundingToRefuse = 0.1;

Pose nearestPose(const PlainMatrix4& matrix)
{
  Pose pose = Pose::Identity();
  pose.linear() = Eigen::Quaterniond(Eigen::Matrix3d(matrix.topLeftCorner<3, 3>()))
                      .normalized()
                      .toRotationMatrix();
  pose.translation() = matrix.topRightCorner<3, 1>();
  return pose;
}

/// A scan turns about its own origin. A cloud in a map's frame turns about its middle.
Body bodyOf(const Sample& source)
{
  constexpr double kNearInRadii = 3.0;
  const bool origin_is_near = source.centre.norm() < kNearInRadii * source.radius;
  return {origin_is_near ? Eigen::Vector3d::Zero() : source.centre, source.radius};
}

} // namespace

struct Matcher::State {
  struct Target {
    TargetModel model;
    GridChoice choice;
    std::optional<Refusal> refusal = Refusal{Status::NoTarget, {}};
    std::string warning;
  };

  std::optional<Refusal> prepare(const TargetInput& input, int threads);
  std::optional<Refusal> check(const PointView& source, const SolverOptions& options);

  Target target;
  // The rest is scratch memory, which a copy does not need.
  Workspace workspace;
  Sample sample;
  std::vector<Eigen::Vector3d> probes;
};

std::optional<Refusal> Matcher::State::prepare(const TargetInput& input, int threads)
{
  if (input.points.size == 0) {
    return Refusal{Status::NoTarget, {}};
  }
  try {
    validate(input.options);
    validate(input.sensor);
    takeSample(input.points, kTargetSample, threads, sample);
    if (std::optional<Refusal> refusal = checkSize(sample, "target")) {
      return refusal;
    }
    if (floatSpacing(sample) > kRoundingToWarnOf * input.options.resolution) {
      target.warning = describeRounding(sample, "target");
    }
    if (floatSpacing(sample) > kRoundingToRefuse * input.options.resolution) {
      return Refusal{Status::CoordinatesTooLarge, target.warning};
    }
    target.model.build(input, sample, threads, workspace.grid);
  } catch (const std::invalid_argument& error) {
    return Refusal{Status::InvalidParameter, error.what()};
  }
  target.choice = target.model.choice();
  return std::nullopt;
}

std::optional<Refusal> Matcher::State::check(const PointView& source, const SolverOptions& options)
{
  if (target.refusal) {
    return target.refusal;
  }
  if (source.size == 0) {
    return Refusal{Status::NoSource, {}};
  }
  if (options.max_iterations < 1) {
    return Refusal{Status::InvalidParameter,
                   "the maximum of iterations must be 1 or more, but it is " +
                       std::to_string(options.max_iterations)};
  }
  takeSample(source, kSourceSample, threadCount(options.threads), sample);
  if (floatSpacing(sample) > kRoundingToRefuse * target.choice.scale) {
    return Refusal{Status::CoordinatesTooLarge, describeRounding(sample, "source")};
  }
  return checkSize(sample, "source");
}

Matcher::Matcher() : state_(std::make_unique<State>()) {}

Matcher::Matcher(const Matcher& other) : Matcher() { state_->target = other.state_->target; }

Matcher& Matcher::operator=(const Matcher& other)
{
  if (this != &other) {
    state_->target = other.state_->target;
  }
  return *this;
}

Matcher::~Matcher() = default;

void Matcher::setTarget(const TargetInput& target, unsigned int threads)
{
  state_->target.choice = {};
  state_->target.warning.clear();
  state_->target.refusal = Refusal{Status::NoTarget, {}}; // stands if memory runs out
  state_->target.refusal = state_->prepare(target, threadCount(threads));
}

const GridChoice& Matcher::gridChoice() const { return state_->target.choice; }

const std::string& Matcher::targetWarning() const { return state_->target.warning; }

Result Matcher::align(const PointView& source, const PlainMatrix4& guess,
                      const SolverOptions& options)
{
  Result refused;
  if (!guess.allFinite() || !isRotation(guess.topLeftCorner<3, 3>())) {
    refused.setStatus(Status::InvalidGuess);
    return refused;
  }
  State& state = *state_;
  const Pose start = nearestPose(guess);
  if (const std::optional<Refusal> refusal = state.check(source, options)) {
    refused.transform = start.matrix();
    refused.setStatus(refusal->status, refusal->detail);
    return refused;
  }
  spreadEvenly(state.sample, state.target.choice.scale, state.workspace.grid.cells.table,
               state.probes);
  const Problem problem{
      state.target.model,   source, state.sample.view(),    state.probes,
      bodyOf(state.sample), start,  options.max_iterations, threadCount(options.threads)};
  return alignToTarget(problem, state.workspace);
}

} // namespace pcl::spherical_shadow
