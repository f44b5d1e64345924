// A vehicle beside the sensor fills many precise voxels, and so can capture a weighted fit. But
// what moves is compact, and what stands still is all around.
#pragma once

#include "solver/observability.h"

namespace pcl::spherical_shadow {

/// How much of the scene agrees with each offset of the pose along one translation. Voxels count by
/// their area, and each cluster of neighbours no more than once.
class Consensus {
public:
  Consensus(const VoxelRows& rows, const Rows::Column& errors, const Rows::Column& variances,
            const Eigen::Vector3d& direction, double scale);

  double at(double offset) const;
  /// Of the clusters that disagree by more than `tolerance`, and so are not merely distorted.
  double outlierShare(double offset, double tolerance) const;
  /// The offset with the largest consensus among the outliers. Zero if there are none.
  double strongestOutlier() const;
  /// 0 for the rows that disagree with this offset, and 1 for all others.
  Rows::Column inliersAt(double offset) const;

private:
  static constexpr std::size_t kNone = ~std::size_t{0};

  struct Cluster {
    double weight = 0.0;
    double offset = 0.0;
    double tolerance = 0.0; // a variance

    double agreesWith(double other) const;
  };

  std::vector<Cluster> clusters_;
  std::vector<std::size_t> cluster_of_row_;
};

/// What the consensus along the weakest translation says of a fit.
struct Agreement {
  double consensus = 0.0;
  double outlier_share = 0.0;
  /// To another fit with about as large a consensus; zero if there is none.
  Eigen::Vector3d competing_shift = Eigen::Vector3d::Zero();
};

/// The observable translation that least surface faces; zero if there is none.
Eigen::Vector3d weakestTranslation(const VoxelRows& rows, const Observability& observability);

} // namespace pcl::spherical_shadow
