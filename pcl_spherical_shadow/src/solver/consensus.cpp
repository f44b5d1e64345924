#include "solver/consensus.h"

#include "cloud/statistics.h"
#include "solver/decompositions.h"

#include <limits>
#include <numeric>

namespace pcl::spherical_shadow {
namespace {

using Weighted = std::pair<float, float>; // a value and its weight

float weightedMedian(Weighted* low, Weighted* end)
{
  std::sort(low, end);
  Weighted* high = end - 1;
  for (float excess = low->second - high->second; low != high;) {
    excess += excess < 0.0F ? (++low)->second : -(--high)->second;
  }
  return low->first;
}

/// Finds the latest centre within reach of a place, or else makes the place a centre.
class Centres {
public:
  Centres(Eigen::Index most, float squared_reach)
      : places_(most + kAtATime, 3), squared_reach_(squared_reach)
  {
    places_.topRows<kAtATime>().setConstant(std::numeric_limits<float>::infinity());
  }

  std::size_t join(const Eigen::Vector3f& place)
  {
    for (Eigen::Index first = count_; first > 0; first -= kAtATime) {
      const auto along = [&](int axis) {
        return (places_.col(axis).segment<kAtATime>(first) - place[axis]).square();
      };
      const Eigen::Array<float, kAtATime, 1> distances = along(0) + along(1) + along(2);
      if (distances.minCoeff() < squared_reach_) {
        unsigned int near = 1;
        for (int i = 1; i < kAtATime; ++i) {
          near |= (distances[i] < squared_reach_ ? 1U : 0U) << i;
        }
        return static_cast<std::size_t>(first - kAtATime + 31 - __builtin_clz(near));
      }
    }
    places_.row(kAtATime + count_) = place;
    return static_cast<std::size_t>(count_++);
  }

private:
  static constexpr int kAtATime = 16;

  Eigen::ArrayX3f places_; // after kAtATime that are out of any reach
  float squared_reach_;
  Eigen::Index count_ = 0;
};

} // namespace

Consensus::Consensus(const VoxelRows& rows, const Rows::Column& errors,
                     const Rows::Column& variances, const Eigen::Vector3d& direction, double scale)
    : cluster_of_row_(static_cast<std::size_t>(rows.size()), kNone)
{
  Vector6 slide = Vector6::Zero();
  slide.head<3>() = direction;
  const auto [response, false_squared] = rows.respondTo(slide);
  const Rows::Column area = rows.area * rows.reliability() * response.square();
  const Rows::Column information = response.square() / variances;
  Centres centres(rows.size(), static_cast<float>(square(tuning::kClusterRadius * scale)));
  std::vector<std::size_t> ends; // of each cluster's offsets; at first, how many it has
  for (Eigen::Index row = 0; row < rows.size(); ++row) {
    if (square(response[row]) > 9 * std::max(false_squared[row], 0.01F)) {
      const std::size_t cluster = centres.join(rows.levers.row(row));
      ends.resize(std::max(ends.size(), cluster + 1));
      ++ends[cluster_of_row_[static_cast<std::size_t>(row)] = cluster];
    }
  }
  std::vector<Weighted> offsets(std::accumulate(ends.begin(), ends.end(), std::size_t{0}));
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), std::size_t{0});
  std::vector<double> areas(ends.size());
  for (Eigen::Index row = 0; row < rows.size(); ++row) {
    if (const std::size_t cluster = cluster_of_row_[static_cast<std::size_t>(row)];
        cluster != kNone) {
      offsets[ends[cluster]++] = {errors[row] / response[row], information[row]};
      areas[cluster] += area[row] / square(scale);
    }
  }
  for (std::size_t index = 0; index < ends.size(); ++index) {
    Weighted* const first = offsets.data() + (index > 0 ? ends[index - 1] : 0);
    Weighted* const end = offsets.data() + ends[index];
    const double precision = std::accumulate(
        first, end, 0.0, [](double sum, const Weighted& one) { return sum + one.second; });
    Cluster& cluster = clusters_.emplace_back();
    cluster.offset = weightedMedian(first, end);
    cluster.tolerance =
        16 / precision + square(tuning::kSamePose * scale / 5) + square(0.3 * cluster.offset);
    // One that is too vague to tell two poses apart says little.
    cluster.weight = (std::min(1.0, areas[index] / tuning::kAreaOfACluster) + areas[index] * 0.05) /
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
  Rows::Column inliers(cluster_of_row_.size());
  std::transform(
      cluster_of_row_.begin(), cluster_of_row_.end(), inliers.data(), [&](std::size_t cluster) {
        return cluster != kNone && clusters_[cluster].agreesWith(offset) < 0.5 ? 0.0F : 1.0F;
      });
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
