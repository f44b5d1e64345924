// The options that several programs offer under the same names.
#pragma once

#include "cli/program.h"
#include "io/scan_source.h"
#include "match/pair.h"

namespace pcl::spherical_shadow::tools {

/// The spherical grid's parameters and how scans are read.
void addShadowFlags(Program& program, MatchSettings& settings);

/// Those, and the rest of what a match can be given.
void addMatchFlags(Program& program, MatchSettings& settings);

/// Which scans of a sequence are used, and how they are followed.
void addSequenceFlags(Program& program, MatchSettings& settings, Selection& selection);

/// For a pose in the argument itself, or in a file that it names.
void addPose(Program& program, const char* option, const char* help, PlainMatrix4& pose,
             Path& file);

/// Names each option that was given, and has no effect on these scans or on this grid.
void warnOfUnusedFlags(const Program& program, const ScanSource& source);
void warnOfUnusedFlags(const Program& program, const GridChoice& grid);

} // namespace pcl::spherical_shadow::tools
