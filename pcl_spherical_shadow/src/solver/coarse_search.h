// Brings the source within reach of the final grid.
#pragma once

#include "grid/target_model.h"
#include "solver/agreement.h"
#include "solver/problem.h"

namespace pcl::spherical_shadow {

/// How well the source's probes lie on the target's surfaces. Each is a share from 0 to 1.
struct Fit {
  double likelihood = 0.0; // of all probes, those on a surface
  double overlap = 0.0;    // of all probes, those near one
  double agreement = 0.0;  // see Agreement::weakest
  Agreement surfaces;
};

struct Candidate {
  Pose pose = Pose::Identity();
  Fit fit;
  int iterations = 0;
};

class CoarseSearch {
public:
  CoarseSearch(const Problem& problem, Workspace& workspace)
      : problem_(problem), contacts_(workspace.contacts)
  {
  }

  /// Descends from the guess on the smallest cubes.
  Candidate searchNearby();

  /// Tries larger cubes and other starts until one fits beyond doubt, and returns the best.
  Candidate searchWidely(Candidate best);

  Fit measureFit(const Pose& pose);

  /// Known after searchNearby.
  const Fit& fitAtGuess() const { return fit_at_guess_; }

private:
  static constexpr std::size_t kProbeGrain = 150;

  template <typename Sum, typename Add>
  Sum sumOverContacts(const Add& add) const;
  Candidate descend(const Pose& start, std::size_t top_level);
  int solveLevel(std::size_t level, Pose& pose);
  void associate(const Pose& pose, std::size_t level);
  Fit fitOfContacts() const;

  const Problem& problem_;
  Chunks chunks_{problem_.probes.size(), kProbeGrain};
  std::array<ContactChunk, Chunks::kMax>& contacts_;
  Vector6 step_since_contact_ = Vector6::Zero();
  Fit fit_at_guess_;
};

} // namespace pcl::spherical_shadow
