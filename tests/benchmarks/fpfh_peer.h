#pragma once

#include "match/peer.h"
#include "support/clouds.h"

namespace pcl::spherical_shadow::testing {

/// PCL's own way to a pose without a guess: FPFH features on clouds thinned to `leaf`,
/// SampleConsensusPrerejective, and then NDT.
tools::PeerResult alignWithFeatures(const Cloud::Ptr& target, const Cloud::Ptr& source,
                                    double leaf);

} // namespace pcl::spherical_shadow::testing
