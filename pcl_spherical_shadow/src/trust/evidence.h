// Tells a right pose from a wrong one. Ground matches ground almost anywhere, so an average over
// all surfaces would pass wrong poses; what counts is the direction with the least support.
#pragma once

#include "solver/probing.h"

namespace pcl::spherical_shadow {

struct Evidence {
  double likelihood = 0.0; // of all probes, the share that lies on a surface
  double overlap = 0.0;    // the share that is near one
  double sharpness = 0.0;  // of those surfaces: 1 if they are thin, and 0 if very thick
  /// Of the surface that resists the least supported motion, the share that agrees. It is measured
  /// against the cloud that shows less of such surface, since the other's excess has no partner.
  double agreement = 0.0;
  /// The same share among only the surfaces that lie over each other and face the same way.
  double parallel = 0.0;
  Matrix6 agreeing = Matrix6::Zero();
  Matrix6 motion = Matrix6::Identity();

  /// Over the best other pose that the search found; 1 if it found none.
  double lead = 1.0;
  bool outshone = false; // by a convincing pose beyond the search's reach

  bool isConvincing() const
  {
    const double fit = agreement * std::pow(parallel, 4) * std::sqrt(overlap);
    return (lead > tuning::kUnrivalled ? 2 * fit : fit) > tuning::kConvincing;
  }

  /// How many probes lie on surfaces.
  double support() const { return agreeing.topLeftCorner<3, 3>().trace(); }
};

Evidence weigh(const Encounters& met, const Body& body, double scale);

} // namespace pcl::spherical_shadow
