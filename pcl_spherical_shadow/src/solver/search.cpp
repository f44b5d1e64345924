#include "solver/search.h"

#include "cloud/statistics.h"
#include "solver/decompositions.h"

namespace pcl::spherical_shadow {
namespace {

/// Improves `update` for probes that may still be `blur` off their surfaces.
Update fitContacts(const Contacts& contacts, Update update, double blur, const Estimate& estimate,
                   const Start& start, const Body& body)
{
  constexpr int kReweightings = 3;
  constexpr double kKernelWidth = 3.0;
  constexpr double kDamping = 3e-4; // keeps steps short where the probes feel nothing
  const Rows::Column precision = (contacts.variance + static_cast<float>(square(blur))).inverse();
  for (int reweighting = 0; reweighting < kReweightings; ++reweighting) {
    const Rows::Column weights =
        contacts.credit * precision *
        robustWeights(contacts.errorsAfter(update).square() * precision, kKernelWidth);
    const NormalEquations equations(contacts, weights, estimate, start.sweep);
    const Matrix6 damping = kDamping * weights.sum() * body.metric();
    const Vector6 homeward = damping * difference(start.guess.pose, estimate.pose, body) / 2;
    update = equations.updateFor(inverseOf(equations.information + damping) *
                                 (equations.gradient + homeward));
  }
  return update;
}

/// From the cubes of `top_level` down. Level 0 takes the pose to be nearly right already, and so
/// does not follow a vehicle that has moved a little.
Estimate descend(Estimate estimate, std::size_t top_level, const Probing& probing,
                 const Start& start)
{
  constexpr int kMostIterations = 10;
  const Body& body = probing.body();
  for (std::size_t level = std::max<std::size_t>(top_level, 1); level >= 1; --level) {
    const double size = std::ldexp(probing.scale(), static_cast<int>(level) - 1);
    const double tight = tuning::kTightBlur * size;
    bool settled = false;
    for (int iteration = 1; !settled; ++iteration) {
      const Contacts contacts = probing.contactsAt(estimate, level);
      Update update = fitContacts(contacts, {}, top_level > 0 ? tuning::kSearchBlur * size : tight,
                                  estimate, start, body);
      const double length = body.lengthOf(update.twist) + body.lengthOf(update.sweep.head<6>()) / 4;
      settled = length < tuning::kSearchBlur / 2 * size ||
                iteration >= std::min(kMostIterations, start.max_iterations);
      if (settled && level == 1) {
        update = fitContacts(contacts, update, tight, estimate, start, body);
      }
      estimate = update.appliedTo(estimate, body, size / std::max(size, length));
    }
  }
  return estimate;
}

class Search : public Proposals {
public:
  Search(const Probing& probing, const Start& start) : probing_(probing), start_(start) {}

  /// Returns whether the best pose so far leaves no need to go on.
  bool tryFrom(const Estimate& from, std::size_t top_level)
  {
    const Body& body = probing_.body();
    const Estimate found = descend(from, top_level, probing_, start_);
    const auto twin =
        std::find_if(candidates.begin(), candidates.end(), [&](const Candidate& known) {
          return body.distance(known.estimate.pose, found.pose) <
                 tuning::kSamePose * probing_.scale();
        });
    if (twin != candidates.end()) { // a second way to a near best pose settles for less
      return &*twin == &best() && top_level > 1 &&
             body.distance(found.pose, start_.guess.pose) < start_.reach &&
             twin->evidence.agreement > tuning::kConfirmedAgreement;
    }
    const Evidence evidence = evidenceFor(found, {}, probing_);
    if (start_.reaches(found.pose, body)) {
      candidates.push_back({found, evidence});
    } else if (evidence.isConvincing()) {
      support_beyond_reach = std::max(support_beyond_reach, evidence.support());
    }
    return !candidates.empty() && best().evidence.isConvincing();
  }

  bool tryAround()
  {
    for (int axis = 5; axis >= 0; --axis) {
      for (const double sign : {-1.0, 1.0}) {
        const double offset = sign / 2 * (axis >= 3 ? tuning::kReachAngle : start_.reach);
        if (tryFrom(Update{offset * Vector6::Unit(axis)}.appliedTo(start_.guess, probing_.body()),
                    2)) {
          return true;
        }
      }
    }
    return false;
  }

private:
  const Candidate& best() const
  {
    return *std::max_element(candidates.begin(), candidates.end(),
                             [&](const Candidate& a, const Candidate& b) {
                               return a.evidence.support() < b.evidence.support();
                             });
  }

  const Probing& probing_;
  const Start& start_;
};

} // namespace

bool Start::reaches(const Pose& pose, const Body& body) const
{
  const Vector6 way = difference(pose, guess.pose, body);
  return way.head<3>().norm() <= reach && way.tail<3>().norm() <= tuning::kReachAngle;
}

Proposals proposePoses(const Probing& probing, const Start& start)
{
  Search search(probing, start);
  for (const std::size_t top_level : {1, 3, 0, 2}) {
    if (search.tryFrom(start.guess, top_level)) {
      return {std::move(search.candidates), search.support_beyond_reach};
    }
  }
  search.tryAround();
  return {std::move(search.candidates), search.support_beyond_reach};
}

Evidence evidenceFor(const Estimate& estimate, const Proposals& proposals, const Probing& probing)
{
  const Candidate* same = nullptr;
  double other_support = 0.0;
  for (const Candidate& candidate : proposals.candidates) {
    const double apart =
        probing.body().distance(candidate.estimate.pose, estimate.pose) / probing.scale();
    same = same == nullptr && apart < tuning::kOnSurface ? &candidate : same;
    other_support =
        std::max(other_support, apart > 2 * tuning::kSamePose ? candidate.evidence.support() : 0.0);
  }
  Evidence evidence = same != nullptr
                          ? same->evidence
                          : weigh(probing.encountersAt(estimate), probing.body(), probing.scale());
  evidence.lead = other_support > 0.0 ? evidence.support() / other_support : 1.0;
  evidence.outshone = proposals.support_beyond_reach > evidence.support();
  return evidence;
}

} // namespace pcl::spherical_shadow
