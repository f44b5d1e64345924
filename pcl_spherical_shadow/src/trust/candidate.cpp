#include "trust/candidate.h"

#include "solver/decompositions.h"

namespace pcl::spherical_shadow {
namespace {

/// The share that `part` is of itself and `rest`, in the direction where that is largest.
double largestShare(const Eigen::Matrix3d& part, const Eigen::Matrix3d& rest)
{
  Eigen::Matrix3d whole = part + rest;
  // A stray false plane, or the errors of many normals, say nothing about a direction.
  whole.diagonal().array() += 0.2 + 0.005 * rest.trace();
  const Eigen::Matrix3d whiten = Eigen::Matrix3d(whole.llt().matrixL()).inverse();
  const Eigen::Vector3d direction =
      whiten.transpose() * directionsOf(whiten * part * whiten.transpose()).col(2);
  return direction.dot(part * direction);
}

} // namespace

Fit::Fit(Visibility seen) : contradicted_places(std::move(seen.contradicted_places))
{
  contradicted = largestShare(seen.contradicted, seen.confirmed);
  const Eigen::Matrix3d against =
      seen.contradicted +
      lesserOf(2 * seen.hidden, tuning::kMostHidden * Eigen::Matrix3d::Identity());
  unconfirmed = largestShare(against, seen.confirmed);
  area = seen.confirmed.trace();
  unconfirmed_overall = 1.0 - area / (area + against.trace() + 1e-9);
  const Eigen::Matrix3d directions = directionsOf(seen.confirmed);
  const Eigen::Vector3d areas = (directions.transpose() * seen.confirmed * directions).diagonal();
  least_area = areas[0];
  score = (areas[0] + areas[1] + areas[2] / 10) * std::pow(1.0 - contradicted, 3);
}

bool Candidate::stands() const
{
  if (!solution || solution->ending == Solution::Ending::TooFewVoxels) {
    return false;
  }
  // A small part fits somewhere by chance, and the more so the further the search has gone.
  const bool is_large_enough =
      fit.area > std::max(tuning::kLeastArea,
                          tuning::kAreaPerMiss * fit.unconfirmed_overall / (is_near ? 3 : 1));
  // Where a direction rests on hardly anything, hardly anything may contradict it.
  const bool is_supported =
      solution->consensus > tuning::kLeastConsensus ||
      (fit.contradicted < tuning::kHardlyAny && fit.area > 2 * tuning::kLeastArea);
  // Ground alone fits anywhere, even on a wall, and leaves the other directions unobservable.
  const bool mostly_fits = fit.unconfirmed_overall < tuning::kMostlyFits;
  const bool explains_its_gaps = (mostly_fits && !is_from_afar) || !solution->lacksADirection();
  // Vehicles can be half of what faces along a road, but they are little of the whole scene.
  const bool is_likely = is_near && mostly_fits;
  const bool may_be_traffic = is_likely && fit.least_area > tuning::kLeastArea / 2;
  return is_large_enough && is_supported && explains_its_gaps &&
         fit.contradicted < (may_be_traffic ? tuning::kMostInTraffic : tuning::kMostUnconfirmed) &&
         fit.unconfirmed < (is_likely ? tuning::kMostInTraffic : tuning::kMostUnconfirmed);
}

bool Candidate::isClear() const
{
  if (!stands()) {
    return false;
  }
  // Where one or two clusters fix a direction, they may be vehicles, and the outliers the scene.
  const double most_outliers =
      solution->consensus > tuning::kClustersToCheck ? tuning::kClear : tuning::kClearLead;
  return fit.unconfirmed < tuning::kClear && solution->outlier_share < most_outliers &&
         (fit.least_area > tuning::kAmpleArea || fit.unconfirmed_overall < tuning::kClearLead);
}

} // namespace pcl::spherical_shadow
