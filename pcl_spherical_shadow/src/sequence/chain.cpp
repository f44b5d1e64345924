#include "sequence/chain.h"

#include "solver/decompositions.h"
#include "tuning.h"

namespace pcl::spherical_shadow {

Chain Chain::followedBy(const UncertainPose& step) const
{
  const Eigen::Matrix3d rotation = pose.transform.topLeftCorner<3, 3>();
  return {compose(pose, step),
          pivotShift(rotation * step.transform.topRightCorner<3, 1>()) * sensitivity +
              axesTurn(rotation)};
}

void SharedError::startFrom(const Matcher& checkpoint)
{
  checkpoint_ = checkpoint;
  since_ = {};
  steps_ = 0;
}

void SharedError::add(const UncertainPose& step, const std::function<PointView()>& points,
                      SolverOptions options)
{
  since_ = since_.followedBy(step);
  steps_ = steps_.value_or(0) + 1;
  if (*steps_ % tuning::kStepsBetweenChecks == 0) {
    options.search_range.reset();
    const Result direct = checkpoint_.align(points(), since_.pose.transform, options);
    if (direct.converged()) {
      observe(since_, {direct.transform, direct.covariance});
    }
    if (!direct.converged() || *steps_ > tuning::kStepsBetweenChecks) {
      restart();
    }
  }
}

void SharedError::observe(const Chain& chain, const UncertainPose& direct)
{
  const Matrix6 per_step =
      inverseOf(chain.sensitivity.transpose() * chain.sensitivity) * chain.sensitivity.transpose();
  const Vector6 miss = per_step * poseError(chain.pose.transform, direct.transform);
  const Vector6 chance =
      (per_step * (chain.pose.covariance + direct.covariance) * per_step.transpose()).diagonal();
  if (miss.allFinite() && (chance.array() > 0.0).all()) {
    squared_deviations_ += miss.array().square() / chance.array();
    precision_ += chance.array().inverse();
    ++count_;
  }
}

UncertainPose SharedError::applyTo(const Chain& chain) const
{
  UncertainPose pose = chain.pose;
  if (count_ > 0.0) {
    const double by_chance = count_ + std::sqrt(2 * count_); // the mean and a deviation
    const Vector6 variances = (squared_deviations_ - by_chance).max(0.0) / precision_;
    pose.covariance += chain.sensitivity * variances.asDiagonal() * chain.sensitivity.transpose();
  }
  return pose;
}

} // namespace pcl::spherical_shadow
