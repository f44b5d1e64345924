#include "solver/coarse_search.h"

#include "grid/statistics.h"
#include "kernels/parallel.h"

namespace pcl::spherical_shadow {
namespace {

constexpr double kBlur = 0.1; // how far off a probe may still be, in cell sizes

/// The surface that a probe most likely belongs to. Where the target is sparse, small cubes are
/// empty or hold one scan line, and only larger ones show a surface.
const Patch* surfaceNear(const Eigen::Vector3d& point, const TargetModel& target, std::size_t level)
{
  const auto blur = static_cast<float>(square(kBlur * target.choice().scale * (1U << level)));
  const std::size_t last = std::max<std::size_t>(level, 1);
  for (; level <= last; ++level) {
    const Patch* patch =
        target.searchGrid().nearestSurface(point, target.unitLevel() + level, 4 * blur);
    if (patch != nullptr && (patch->flat || patch->variances[0] > blur)) {
      return patch->flat ? patch : nullptr;
    }
  }
  return nullptr;
}

} // namespace

template <typename Sum, typename Add>
Sum CoarseSearch::sumOverContacts(const Add& add) const
{
  return parallelSum<Sum>(chunks_, problem_.threads, [&](std::size_t chunk, Sum& sum) {
    for (const Contact& contact : contacts_[chunk].contacts) {
      add(contact, sum);
    }
  });
}

Candidate CoarseSearch::searchNearby()
{
  associate(problem_.guess, 0);
  fit_at_guess_ = fitOfContacts();
  Candidate candidate{problem_.guess, {}, 0};
  candidate.iterations = solveLevel(0, candidate.pose);
  candidate.fit = fitOfContacts();
  return candidate;
}

Candidate CoarseSearch::searchWidely(Candidate best)
{
  constexpr double kBeyondDoubt = 0.55;
  constexpr double kSureIfConfirmed = 0.42; // by a second start that ends at the same pose
  // In a scene that repeats itself, a farther pose that fits just as well must not win.
  constexpr double kMargin = 1.03;
  const auto settled_by = [&](const Pose& start, std::size_t top_level) {
    const Candidate candidate = descend(start, top_level);
    const bool confirms =
        problem_.body.distance(candidate.pose, best.pose) < 0.1 * problem_.scale();
    if (candidate.fit.likelihood > kMargin * best.fit.likelihood) {
      best = candidate;
    }
    return best.fit.agreement > (confirms ? kSureIfConfirmed : kBeyondDoubt);
  };
  if (settled_by(problem_.guess, 2) || settled_by(problem_.guess, 1) ||
      settled_by(problem_.guess, 3)) {
    return best;
  }
  constexpr double kTurn = 12.0 * kDegree;
  constexpr double kShiftInScales = 2.0;
  for (int axis = 5; axis >= 0; --axis) {
    for (const double sign : {-1.0, 1.0}) {
      const Vector6 twist =
          sign * Vector6::Unit(axis) * (axis >= 3 ? kTurn : kShiftInScales * problem_.scale());
      if (settled_by(applyTwist(twist, problem_.guess, problem_.body), 1)) {
        return best;
      }
    }
  }
  return best;
}

Fit CoarseSearch::measureFit(const Pose& pose)
{
  associate(pose, 0);
  return fitOfContacts();
}

Candidate CoarseSearch::descend(const Pose& start, std::size_t top_level)
{
  Candidate candidate{start, {}, 0};
  for (std::size_t level = top_level + 1; level-- > 0;) {
    associate(candidate.pose, level);
    candidate.iterations = std::max(candidate.iterations, solveLevel(level, candidate.pose));
  }
  candidate.fit = fitOfContacts();
  return candidate;
}

/// Starts from the contacts at `pose`.
int CoarseSearch::solveLevel(std::size_t level, Pose& pose)
{
  constexpr int kMostIterations = 10;
  constexpr int kReweightings = 3;
  constexpr double kKernelWidth = 3.0;
  constexpr double kDamping = 3e-4;       // keeps steps short where the probes feel nothing
  constexpr double kSettledWithin = 0.05; // cell sizes
  const double size = std::ldexp(problem_.scale(), static_cast<int>(level));
  for (int iteration = 1;; ++iteration) {
    Vector6 twist = Vector6::Zero();
    for (int reweighting = 0; reweighting < kReweightings; ++reweighting) {
      const auto equations =
          sumOverContacts<NormalEquations>([&](const Contact& contact, NormalEquations& sum) {
            const double precision = 1.0 / (contact.thickness + square(kBlur * size));
            const double squared_residual =
                square(contact.residual - contact.jacobian.dot(twist)) * precision;
            sum.add(contact.jacobian, contact.residual,
                    precision * robustWeight(squared_residual, kKernelWidth));
          });
      const double damping = kDamping * equations.information.topLeftCorner<3, 3>().trace();
      twist = (equations.information + damping * problem_.body.metric())
                  .ldlt()
                  .solve(equations.gradient);
    }
    const double length = problem_.body.lengthOf(twist);
    twist *= size / std::max(size, length);
    pose = applyTwist(twist, pose, problem_.body);
    if (length < kSettledWithin * size ||
        iteration >= std::min(kMostIterations, problem_.max_iterations)) {
      step_since_contact_ = twist;
      return iteration;
    }
    associate(pose, level);
  }
}

void CoarseSearch::associate(const Pose& pose, std::size_t level)
{
  const std::size_t step = level > 0 ? 2 : 1; // large cubes need fewer probes
  const Eigen::Vector3d pivot = pose * problem_.body.pivot;
  step_since_contact_.setZero();
  parallelFor(chunks_.count(), problem_.threads, [&](std::size_t chunk) {
    std::vector<Contact>& contacts = contacts_[chunk].contacts;
    contacts.clear();
    for (std::size_t index = chunks_.begin(chunk), end = chunks_.end(chunk); index < end;
         index += step) {
      const Eigen::Vector3d point = pose * problem_.probes[index];
      if (const Patch* patch = surfaceNear(point, problem_.target, level)) {
        contacts.push_back({jacobianAlong(patch->normal(), point - pivot),
                            patch->normal().dot(patch->mean - point), patch->variances[0]});
      }
    }
  });
}

Fit CoarseSearch::fitOfContacts() const
{
  const double tolerance = square(kBlur / 2 * problem_.scale());
  const auto agreement = sumOverContacts<Agreement>([&](const Contact& contact, Agreement& sum) {
    sum.add(contact.jacobian, 1.0, contact.residual - contact.jacobian.dot(step_since_contact_),
            tolerance, contact.thickness);
  });
  const auto probes = static_cast<double>(problem_.probes.size());
  Fit fit;
  for (std::size_t chunk = 0; chunk < chunks_.count(); ++chunk) {
    fit.overlap += static_cast<double>(contacts_[chunk].contacts.size()) / probes;
  }
  fit.surfaces = agreement;
  fit.likelihood = agreement.hits() / probes;
  fit.agreement = agreement.weakest(problem_.body);
  return fit;
}

} // namespace pcl::spherical_shadow
