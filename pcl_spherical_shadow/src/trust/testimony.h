// What moves is compact, and what stands still is all around. So where voxels disagree, each place
// has about one vote, however many precise voxels a vehicle beside the sensor fills.
#pragma once

#include "solver/voxel_rows.h"

namespace pcl::spherical_shadow {

/// What the places that face one motion say about the pose along it. Offsets are lengths along it.
class Testimony {
public:
  /// `twist` should move the voxels by about one unit of length.
  Testimony(const VoxelRows& rows, const Rows::Column& errors, const Rows::Column& variances,
            const Vector6& twist, double scale);
  /// For the rows of a solution.
  Testimony(const VoxelRows& rows, const Vector6& twist, double scale)
      : Testimony(rows, rows.terms.col(6), rows.variance, twist, scale)
  {
  }

  double votes() const;
  /// The votes for the pose at this offset.
  double supportFor(double offset) const;
  /// The offset with the most votes among the places that do not accept zero, or else zero.
  double strongestDissent() const;
  /// 0 for the rows of the places that do not accept this offset, and 1 for all others.
  Rows::Column without(double offset) const;

  /// Whether a place is far enough off to have moved, and not merely to be distorted.
  bool showsTraffic() const;
  /// Whether the pose rests on so few small places that they may all have moved.
  bool mayBeOfVehicles() const;

private:
  struct Place {
    Eigen::Vector3f centre;
    std::vector<Eigen::Index> rows = {};
    double area = 0.0;
    double area_ahead = 0.0; // the part on the side of the sensor that the motion leads to
    double votes = 0.0;
    double information = 0.0;
    double offset = 0.0;
    double tolerance = 0.0; // a variance

    double acceptanceOf(double other) const;
  };

  std::vector<Place> places_;
  Eigen::Index rows_;
  double scale_;
  double area_; // of all rows
};

/// The observable translations that so little surface faces that vehicles could outweigh it.
std::vector<Vector6> weakSlides(const VoxelRows& rows, const Matrix6& observable, double scale);

} // namespace pcl::spherical_shadow
