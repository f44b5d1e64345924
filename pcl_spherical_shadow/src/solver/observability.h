#pragma once

#include "solver/constraint.h"

namespace pcl::spherical_shadow {

/// Splits the twists into those that the scene fixes and those that it does not.
class Observability {
public:
  /// Everything is observable.
  Observability() = default;

  /// Up to `false_share` of the voxels may have a normal that is sure but wrong.
  Observability(const Constraints& constraints, const Body& body, double false_share);

  /// Pure translations first, then motions that turn.
  const Directions& blind() const { return blind_; }

  Eigen::Index slides() const { return slides_; }

  /// The inverse of the information among the observable twists, and zero along the rest.
  Matrix6 invert(const Matrix6& information) const;

  /// The twist along the blind directions that undoes `offset` there.
  Vector6 undo(const Vector6& offset) const;

  /// Removes the blind part of a twist.
  Matrix6 projector() const;

private:
  void separateTurns(const Directions& blind, const Body& body);
  void dropChanceComponents(const Constraints& constraints);

  Directions blind_{6, 0};
  Eigen::Index slides_ = 0;
  Directions held_{6, 0}; // orthonormal; a twist with no part along these changes nothing blind
  Directions free_ = Matrix6::Identity(); // the rest of that basis
};

} // namespace pcl::spherical_shadow
