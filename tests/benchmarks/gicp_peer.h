#pragma once

#include "match/peer.h"

namespace pcl::spherical_shadow::testing {

/// pcl::GICP with both clouds thinned to `leaf`, and pairs up to 1 m apart.
tools::PeerResult alignWithGicp(const PointView& target, const PointView& source,
                                const PlainMatrix4& guess, double leaf);

} // namespace pcl::spherical_shadow::testing
