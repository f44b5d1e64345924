// Two sweeps that are bent alike still fit each other, so a match shows only how their motions
// differ. The rest follows from the sensor's path having no jump and no kink between them.
#pragma once

#include "cloud/pose.h"

#include <pcl/spherical_shadow/sweep.h>

namespace pcl::spherical_shadow {

/// Two sweeps, whose middle instants are `interval` sweeps apart.
struct SweepPair {
  SweepMotion earlier;
  SweepMotion later;
  Pose step = Pose::Identity();
  double interval = 1.0;
};

/// The later sweep and the step to it, if the motion goes on as it was.
SweepPair extrapolate(const SweepMotion& earlier, double interval);

/// Adds to both motions what makes them join smoothly. The step stays as it is.
SweepPair joinSmoothly(SweepPair pair);

/// By the sweeps' own times where those are on one clock, and otherwise by counting scans.
double intervalBetween(const Sweep& earlier, const Sweep& later, std::size_t scans_apart);

} // namespace pcl::spherical_shadow
