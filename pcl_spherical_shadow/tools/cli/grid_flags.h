// The options that several programs offer under the same names.
#pragma once

#include "cli/program.h"
#include "match/pair.h"

namespace pcl::spherical_shadow::tools {

/// The spherical grid's parameters and the sensor's origin.
void addShadowFlags(Program& program, MatchSettings& settings);

/// Those, and the rest of what a match can be given.
void addMatchFlags(Program& program, MatchSettings& settings);

} // namespace pcl::spherical_shadow::tools
