// The constants that were set by experiment, on the random cases of seeds below 100,000 and on half
// of the real recordings. Lengths are in scales: metres, for a lidar. Limits that only bound time
// or memory stand beside their loops.
#pragma once

#include <pcl/spherical_shadow/geometry.h>

#include <cstddef>

namespace pcl::spherical_shadow::tuning {

// What a surface is. The ratios are of variances along a patch's principal axes.
inline constexpr float kThickestSurface = 0.5F; // smallest to middle; lets trunks and foliage pass
inline constexpr float kThickestPlane = 0.2F;   // the same, for a true plane
inline constexpr float kRoundestStrip = 0.08F;  // the same, above which a long patch is a rod
inline constexpr float kLongestRoundStrip = 7.0F;     // largest to middle, for "long"
inline constexpr float kThinnestRod = 0.003F;         // middle to largest; less is one scan line
inline constexpr double kNarrowestSurface = 0.07;     // its middle deviation, in cube sizes
inline constexpr double kEdgeOnAngle = 3.0 * kDegree; // directions this close are taken as one
inline constexpr float kLeastDepartureFromConic =
    0.1F;                                     // two scan lines are a conic, a plane is not
inline constexpr int kCoplanarNeighbours = 3; // prove a plane that has only two lines
inline constexpr int kFewestForSearch = 6;    // points in a voxel
inline constexpr int kFewestForSolve = 10;

// Which grid is used, and how many points are looked at.
inline constexpr double kFewestReturnsForWedges = 45e3;
inline constexpr double kMostReturnsOfAScan = 250e3; // a larger target is treated as a map
inline constexpr std::size_t kAmpleSurfaces = 4000;  // flat cubes; with fewer, a second grid helps
inline constexpr double kLeastShareInWedges = 0.5;   // of the points that cubes find on planes
inline constexpr std::size_t kTargetSample = 12000;
inline constexpr std::size_t kSourceSample = 6000;
inline constexpr std::size_t kProbes = 800; // the source points that search

// The search.
inline constexpr double kNear = 3.0;           // a pose this far from the guess is still near it
inline constexpr double kSamePose = 0.1;       // poses this close are one candidate
inline constexpr double kSearchBlur = 0.1;     // how far off a probe may be, in cube sizes
inline constexpr double kTightBlur = 0.03;     // the same in the last fit
inline constexpr float kSameFacing = 0.75F;    // the cosine of two normals of one surface
inline constexpr float kUnprovenWeight = 0.2F; // the weight of a plane that may be two lines
inline constexpr double kWedgeBaseline = 0.4;  // in radii; a source further away gets cubes

// The solve, and what it can observe.
inline constexpr double kRobustWidth = 8.0;       // of the kernel, in deviations
inline constexpr float kClearResponse = 3.5F;     // of a voxel, in deviations of its normal's error
inline constexpr double kFewestResponding = 2.5;  // that fix a direction
inline constexpr double kAmpleResponding = 3.0;   // times those, to overrule an earlier pass
inline constexpr double kFalseShare = 0.001;      // of all voxels, that respond by chance
inline constexpr float kUnprovenResponse = 0.02F; // the weight of a plane that may be two lines
inline constexpr double kChanceExcess = 1.5;      // of observed over modelled variance
inline constexpr double kClusterRadius = 2.5;     // neighbours this close may be one moving object
inline constexpr double kAreaOfACluster = 0.3;    // with this much surface, it counts in full
inline constexpr double kClustersToCheck = 3.0;   // fewer cannot show each other's errors
inline constexpr double kChanceConsensus = 1.5;   // added to both of two that are compared
inline constexpr double kOutweighs = 1.3;         // their ratio then, to decide between them
inline constexpr double kCompeting = 0.7;         // a second consensus this large is not ruled out

// Lines of sight.
inline constexpr double kOnSurface = 0.07; // a return this close to a surface lies on it
inline constexpr double kBend = 0.004;     // radians by which a sweep may be bent
inline constexpr double kParallax = 0.01;  // more tolerance for each unit between the sensors
inline constexpr float kSurfelsOfAnObject = 1.5F;   // the most that one block weighs, each way
inline constexpr std::size_t kSurfelsEachWay = 150; // that the first look takes
inline constexpr double kRoofHeight = 1.8;          // of a sensor above its vehicle's frame

// The verdict. Areas are in surfels' weights, and shares are those of trust/candidate.h.
inline constexpr double kMostUnconfirmed = 0.4; // in the worst direction, for a pose that stands
inline constexpr double kMostInTraffic = 0.6;   // the same, near the guess and if it mostly fits
inline constexpr double kMostlyFits = 0.18;     // unconfirmed over all directions
inline constexpr double kClear = 0.3;           // in the worst direction, to end the search
inline constexpr double kClearLead = 0.05;      // over all directions, to rule out another pose
inline constexpr double kHardlyAny = 0.12; // contradicted, where the consensus is below the next
inline constexpr double kLeastConsensus = 0.5; // in clusters, along the weakest direction
inline constexpr double kLeastArea = 3.0;      // confirmed in all
inline constexpr double kAreaPerMiss = 60.0;   // the same, times the share that is unconfirmed
inline constexpr double kAmpleArea = 3.0;      // confirmed in the weakest direction
inline constexpr double kMostHidden = 2.0;     // that counts against a pose, in each direction

// Sequences.
inline constexpr double kTypicalRange = 8.0; // turns an angle into a length
inline constexpr double kUnseenBend = 0.03;  // radians, or scales, where a sweep is taken as steady
inline constexpr double kSharperFit = 1.2;   // at another rate of sweeps, to believe that rate
inline constexpr double kKeyFrameSpacing = 0.3; // this and the next are in the scans' radii
inline constexpr double kMapPointSpacing = 0.03;
inline constexpr std::size_t kKeyFrames = 15;
inline constexpr std::size_t kStepsBetweenChecks = 5; // of the chain against a direct match

} // namespace pcl::spherical_shadow::tuning
