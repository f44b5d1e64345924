// Two sweeps that are bent alike still fit each other, so a match shows only how their motions
// differ. The rest follows from the sensor's path having no jump and no kink between them.
#pragma once

#include "cloud/pose.h"

#include <pcl/spherical_shadow/sweep.h>

namespace pcl::spherical_shadow {

/// Two sweeps, whose middle instants are `interval` apart. Times are in seconds.
struct SweepPair {
  SweepMotion earlier;
  SweepMotion later;
  Pose step = Pose::Identity();
  double interval = 1.0;
  double earlier_duration = 1.0;
  double later_duration = 1.0;

  /// Whether so little lies between them that the path there can be inferred.
  bool areNeighbours() const
  {
    return interval > 0.0 && interval < 3.5 * std::max(earlier_duration, later_duration);
  }
};

/// Fills in the later sweep and the step to it, if the motion goes on as it was.
SweepPair extrapolate(SweepPair pair);

/// Adds to both motions what makes them join smoothly. The step stays as it is.
SweepPair joinSmoothly(SweepPair pair);

/// For a short sweep and the full one after it: gives both the one steady motion that fits the
/// step.
SweepPair joinSteadily(SweepPair pair);

/// How long the step takes at the sweeps' own speed. The pair's interval if they hardly move.
double intervalByMotion(const SweepPair& pair, double scale);

} // namespace pcl::spherical_shadow
