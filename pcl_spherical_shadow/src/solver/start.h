#pragma once

#include "solver/rows.h"

#include <pcl/spherical_shadow/matcher.h>

namespace pcl::spherical_shadow {

/// 1 for each axis that is held at the guess.
inline Vector6 fixedAxesOf(const SolverOptions& options)
{
  return Eigen::Matrix<bool, 6, 1>(options.fixed_axes.data()).cast<double>();
}

/// Where a solve starts, and how far it may go.
struct Start {
  Estimate guess;
  SweepBelief sweep;
  double distance = 0.0;
  double angle = 0.0;
  Vector6 fixed = Vector6::Zero();
  int max_iterations = 0;
  /// The caller has asked for more than the default range, so a fit at the guess settles nothing.
  bool searches_everywhere = false;

  bool reaches(const Pose& pose, const Body& body) const
  {
    const Vector6 way = difference(pose, guess.pose, body);
    return way.head<3>().norm() <= distance && way.tail<3>().norm() <= angle;
  }

  /// The pose with its fixed axes back at the guess.
  Pose held(const Pose& pose, const Body& body) const
  {
    if (fixed.isZero()) {
      return pose;
    }
    const Vector6 way = (fixed.array() > 0.0).select(0.0, difference(pose, guess.pose, body));
    Pose result(Eigen::AngleAxisd(way.tail<3>().norm(), way.tail<3>().normalized()) *
                guess.pose.linear());
    result.translation() = guess.pose * body.pivot + way.head<3>() - result.linear() * body.pivot;
    return result;
  }
};

} // namespace pcl::spherical_shadow
