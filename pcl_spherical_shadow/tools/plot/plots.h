// The pictures behind --plot, as SVG. All look down the z axis, with x to the right.
#pragma once

#include "match/odometry.h"

namespace pcl::spherical_shadow::tools {

/// Throws unless the name ends in .svg. An empty path passes.
void checkPlotExtension(const Path& path);

std::string plotShadows(const Scan& scan, const ShadowGrid& grid);
std::string plotPair(const Scan& target, const Scan& source, const PlainMatrix4& guess,
                     const Match& match);
std::string plotTrajectory(const std::vector<Step>& steps);

} // namespace pcl::spherical_shadow::tools
