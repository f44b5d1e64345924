// The options that several programs offer under the same names.
#pragma once

#include "cli/program.h"
#include "io/scan_list.h"
#include "match/pair.h"

namespace pcl::spherical_shadow::tools {

/// The spherical grid's parameters and how scans are read.
void addShadowFlags(Program& program, MatchSettings& settings);

/// Those, and the rest of what a match can be given.
void addMatchFlags(Program& program, MatchSettings& settings);

/// Which scans of a sequence are used, and how they are followed.
void addSequenceFlags(Program& program, MatchSettings& settings, Selection& selection);

} // namespace pcl::spherical_shadow::tools
