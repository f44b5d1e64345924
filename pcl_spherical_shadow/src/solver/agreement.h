// Tells a right pose from a wrong one. Ground matches ground almost anywhere, so an average over
// all surfaces would pass wrong poses; what counts is the direction with the least support.
#pragma once

#include "solver/observability.h"

namespace pcl::spherical_shadow {

/// Gathers the surfaces that the source comes near, and how nearly it lies on each.
class Agreement {
public:
  /// `tolerance` and the surface's own `blur` are variances.
  void add(const Vector6& jacobian, double area, double residual, double tolerance, double blur)
  {
    const double precision = 1.0 / (tolerance + blur);
    const double closeness = std::exp(static_cast<float>(-residual * residual * precision / 4));
    const double sharpness = tolerance * precision; // a thick surface fits anything, so counts less
    const Matrix6 resistance = area * sharpness * jacobian * jacobian.transpose();
    near_ += resistance;
    on_ += closeness * resistance;
    hits_ += closeness * std::sqrt(sharpness);
  }

  void operator+=(const Agreement& other)
  {
    near_ += other.near_;
    on_ += other.on_;
    hits_ += other.hits_;
  }

  /// The number of surfaces, each counted from 0 to 1 by how nearly the source lies on it.
  double hits() const { return hits_; }

  /// Of the surfaces that resist the least supported observable motion, the share that agrees.
  /// A motion that less than about `stray_share` of the surfaces resist gets the average instead.
  double weakest(const Body& body, const Observability& observability = {},
                 double stray_share = 3e-3) const;

  /// How strongly the surfaces that agree would object to this twist.
  double supportAgainst(const Vector6& twist) const { return twist.dot(on_ * twist); }

private:
  Matrix6 near_ = Matrix6::Zero();
  Matrix6 on_ = Matrix6::Zero();
  double hits_ = 0.0;
};

} // namespace pcl::spherical_shadow
