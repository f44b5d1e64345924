#include "solver/consensus.h"

#include "cloud/statistics.h"
#include "solver/decompositions.h"

namespace pcl::spherical_shadow {
namespace {

/// Of values and their weights.
float weightedMedian(std::vector<std::pair<float, float>>& values)
{
  std::sort(values.begin(), values.end());
  auto low = values.begin();
  auto high = values.end() - 1;
  for (float excess = low->second - high->second; low != high;) {
    excess += excess < 0.0F ? (++low)->second : -(--high)->second;
  }
  return low->first;
}

} // namespace

Consensus::Consensus(const VoxelRows& rows, const Rows::Column& errors,
                     const Rows::Column& variances, const Eigen::Vector3d& direction, double scale)
    : rows_(rows.size())
{
  Vector6 slide = Vector6::Zero();
  slide.head<3>() = direction;
  const auto [response, false_squared] = rows.respondTo(slide);
  const Rows::Column area = rows.area * rows.reliability() * response.square();
  const Rows::Column information = response.square() / variances;
  const auto reach = static_cast<float>(square(tuning::kClusterRadius * scale));
  for (Eigen::Index row = 0; row < rows_; ++row) {
    if (square(response[row]) > 9 * std::max(false_squared[row], 0.01F)) {
      const Eigen::Vector3f lever = rows.levers.row(row);
      const auto near = std::find_if(clusters_.rbegin(), clusters_.rend(), [&](const Cluster& one) {
        return (one.centre - lever).squaredNorm() < reach;
      });
      Cluster& cluster = near != clusters_.rend() ? *near : clusters_.emplace_back(Cluster{lever});
      cluster.rows.push_back(row);
      cluster.area += area[row] / square(scale);
    }
  }
  std::vector<std::pair<float, float>> offsets;
  for (Cluster& cluster : clusters_) {
    offsets.clear();
    double precision = 0.0;
    for (const Eigen::Index row : cluster.rows) {
      offsets.emplace_back(errors[row] / response[row], information[row]);
      precision += information[row];
    }
    cluster.offset = weightedMedian(offsets);
    cluster.tolerance =
        16 / precision + square(tuning::kSamePose * scale / 5) + square(0.3 * cluster.offset);
    // One that is too vague to tell two poses apart says little.
    cluster.weight = (std::min(1.0, cluster.area / tuning::kAreaOfACluster) + cluster.area * 0.05) /
                     (1.0 + 4 / (precision * square(tuning::kSamePose * scale)));
  }
}

double Consensus::Cluster::agreesWith(double other) const
{
  return 1.0 / square(1.0 + square(offset - other) / tolerance);
}

double Consensus::at(double offset) const
{
  double sum = 0.0;
  for (const Cluster& cluster : clusters_) {
    sum += cluster.weight * cluster.agreesWith(offset);
  }
  return sum;
}

double Consensus::outlierShare(double offset, double tolerance) const
{
  double outliers = 0.0;
  double all = 1.0;
  for (const Cluster& cluster : clusters_) {
    all += cluster.weight;
    outliers += std::abs(cluster.offset - offset) > tolerance
                    ? cluster.weight * (1.0 - cluster.agreesWith(offset))
                    : 0.0;
  }
  return outliers / all;
}

double Consensus::strongestOutlier() const
{
  double offset = 0.0;
  double most = 0.0;
  for (const Cluster& cluster : clusters_) {
    const double agreeing = cluster.agreesWith(0.0) < 0.3 ? at(cluster.offset) : 0.0;
    offset = agreeing > most ? cluster.offset : offset;
    most = std::max(most, agreeing);
  }
  return offset;
}

Rows::Column Consensus::inliersAt(double offset) const
{
  Rows::Column inliers = Rows::Column::Ones(rows_);
  for (const Cluster& cluster : clusters_) {
    for (const Eigen::Index row : cluster.rows) {
      inliers[row] = cluster.agreesWith(offset) < 0.5 ? 0.0F : 1.0F;
    }
  }
  return inliers;
}

Eigen::Vector3d weakestTranslation(const VoxelRows& rows, const Observability& observability)
{
  const Eigen::Matrix3d unclaimed = observability.unclaimedTranslations();
  const Eigen::Matrix3d facing = rows.information(rows.area * rows.credit).topLeftCorner<3, 3>();
  const Eigen::Vector3d weakest = directionsOf(facing + 2 * facing.trace() * unclaimed).col(0);
  return (unclaimed * weakest).norm() < 0.5 ? weakest : Eigen::Vector3d::Zero();
}

} // namespace pcl::spherical_shadow
