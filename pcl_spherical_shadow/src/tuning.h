// The constants that were set by experiment, on the random cases of seeds 0 to 2999 and on real
// scans. Lengths are in scales: metres, for a lidar. Limits that only bound time or memory stand
// beside their loops.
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
inline constexpr double kLeastShareInWedges = 0.5;   // of the points that cubes find on planes
inline constexpr std::size_t kTargetSample = 12000;
inline constexpr std::size_t kSourceSample = 6000;
inline constexpr std::size_t kProbes = 800; // the source points that search and weigh

// The search.
inline constexpr double kReach = 3.0; // in resolutions
inline constexpr double kReachAngle = 40.0 * kDegree;
inline constexpr double kSamePose = 0.1;            // poses this close are one candidate
inline constexpr double kSearchBlur = 0.1;          // how far off a probe may be, in cube sizes
inline constexpr double kTightBlur = 0.03;          // the same in the last fit
inline constexpr float kSameFacing = 0.75F;         // the cosine of two normals of one surface
inline constexpr float kUnprovenCredit = 0.2F;      // the weight of a plane that may be two lines
inline constexpr double kConfirmedAgreement = 0.25; // ends a search that finds one pose twice
inline constexpr double kShortlisted = 0.8;         // of the best support, to be refined too

// The solve, and what it can observe.
inline constexpr double kRobustWidth = 8.0;     // of the kernel, in deviations
inline constexpr float kClearResponse = 3.5F;   // of a witness, in deviations of its normal's error
inline constexpr double kFewestWitnesses = 2.5; // that fix a direction
inline constexpr double kAmpleWitnesses = 3.0;  // times those, to overrule an earlier pass
inline constexpr double kFalseShare = 0.001;    // of all voxels, that bear witness by chance
inline constexpr float kUnprovenWitness = 0.02F; // the weight of a plane that may be two lines
inline constexpr double kChanceExcess = 1.5;     // of observed over modelled variance

// The evidence for a pose.
inline constexpr double kOnSurface = 0.05;  // a probe this close agrees
inline constexpr double kBend = 0.004;      // radians by which a sweep may be bent
inline constexpr float kFootprint = 8.0F;   // how far a patch reaches, in squared deviations
inline constexpr double kStrayProbes = 3.0; // so few say nothing about a direction
inline constexpr double kConvincing = 0.13; // the evidence that needs no second opinion
inline constexpr double kUnrivalled = 4.0;  // this lead in support over all other poses halves that
inline constexpr double kLeastSharpness = 0.15;     // fog has less
inline constexpr double kOverlapAtReach = 0.3;      // needed by a pose as far away as the reach
inline constexpr double kFewestCorroborating = 1.5; // the votes of a second opinion
inline constexpr double kAgreementIfBlind = 0.2; // for a second opinion, with two directions blind
inline constexpr double kLeastCorroboration = 0.12; // those votes times the agreement, at the guess

// Votes between what stands still and what moves.
inline constexpr double kPlaceRadius = 2.5;    // half a car
inline constexpr double kAreaOfAVote = 0.3;    // a place with this much surface has a whole vote
inline constexpr double kAreaOfAVehicle = 5.0; // as seen from behind
inline constexpr double kStill = 0.01;         // a place this close to the pose has not moved
inline constexpr double kVehicleStep = 0.25;   // the deviation of a pose that rests on a vehicle
inline constexpr double kPriorVotes = 2.0;     // that each of two poses starts with
inline constexpr double kClearLead = 1.3;      // the ratio of votes that beats a nearer pose
inline constexpr double kContested = 0.6;      // the ratio of dissent to support that leaves doubt

// Sequences.
inline constexpr double kTypicalRange = 8.0; // turns an angle into a length
inline constexpr double kKeyFrameSpacing = 2.0;
inline constexpr double kMapPointSpacing = 0.2;
inline constexpr std::size_t kKeyFrames = 15;
inline constexpr std::size_t kStepsBetweenChecks = 5; // of the chain against a direct match
inline constexpr int kMostDeskewRounds = 3;

} // namespace pcl::spherical_shadow::tuning
