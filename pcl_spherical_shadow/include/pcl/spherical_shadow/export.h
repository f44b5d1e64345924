#pragma once

// The core hides every other symbol, so that its copies of Eigen's inline functions never mix
// with those of a program built with other compiler flags.
#define PCL_SPHERICAL_SHADOW_EXPORT __attribute__((visibility("default")))
