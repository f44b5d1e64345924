// NDT's own scores of a pose, for pipelines whose thresholds were set with them.
#pragma once

#include <pcl/spherical_shadow/adapters/cloud_view.h>
#include <pcl/spherical_shadow/options.h>

#include <pcl/filters/voxel_grid_covariance.h>

#include <memory>
#include <optional>
#include <utility>

namespace pcl::spherical_shadow {

struct NdtScores {
  /** \brief Magnusson's (2009) equation 6.9, summed over nearby voxels, per source point. */
  double probability = 0.0;
  /** \brief Autoware's: the best voxel's alone, per source point that has one nearby. */
  double nearest_voxel_likelihood = 0.0;
};

/** \brief Remembers the clouds of an alignment, and scores it if asked. */
template <typename PointSource, typename PointTarget>
class NdtScorer {
public:
  using Targets = std::vector<typename PointCloud<PointTarget>::ConstPtr>;

  struct Alignment {
    typename PointCloud<PointSource>::ConstPtr source;
    /** \brief Null for all points. */
    IndicesConstPtr indices;
    /** \brief In place of the source, if there are any. */
    PackedPoints deskewed;
    PlainMatrix4 pose = PlainMatrix4::Identity();
    double outlier_ratio = 0.0;
  };

  void setTarget(Targets clouds, const GridOptions& options)
  {
    targets_ = std::move(clouds);
    resolution_ = options.resolution;
    min_points_per_voxel_ = options.min_points_per_voxel;
    grid_.reset();
  }

  /** \brief Without one, the scores are zero. */
  void setAlignment(std::optional<Alignment> alignment)
  {
    pending_ = std::move(alignment);
    scores_ = {};
  }

  const NdtScores& scores()
  {
    if (pending_) {
      if (!grid_) {
        grid_ = buildGrid();
      }
      scores_ = grid_->getCentroids()->empty() ? NdtScores() : score(*pending_);
      pending_.reset();
    }
    return scores_;
  }

private:
  using Grid = VoxelGridCovariance<PointXYZ>;

  std::shared_ptr<Grid> buildGrid() const
  {
    const PointCloud<PointXYZ>::Ptr whole(new PointCloud<PointXYZ>);
    for (const auto& cloud : targets_) {
      for (const PointTarget& point : *cloud) {
        whole->push_back(PointXYZ(static_cast<float>(point.x), static_cast<float>(point.y),
                                  static_cast<float>(point.z)));
      }
    }
    whole->is_dense = false;
    std::shared_ptr<Grid> grid(new Grid);
    const auto leaf = static_cast<float>(resolution_);
    grid->setLeafSize(leaf, leaf, leaf);
    grid->setMinPointPerVoxel(min_points_per_voxel_);
    grid->setInputCloud(whole);
    grid->filter(true);
    return grid;
  }

  NdtScores score(const Alignment& alignment) const
  {
    // Magnusson's equation 6.8. A ratio of 0 or 1 has no such Gaussian.
    const double ratio = std::clamp(alignment.outlier_ratio, 1e-9, 1.0 - 1e-9);
    const double peak_over_floor = 10.0 * (1.0 - ratio) * std::pow(resolution_, 3) / ratio;
    const double height = std::log1p(peak_over_floor);
    const double decay = -std::log(std::log1p(peak_over_floor * std::exp(-0.5)) / height);

    PackedPoints packed;
    const PointView points = alignment.deskewed.empty()
                                 ? viewOf(*alignment.source, alignment.indices.get(), packed)
                                 : viewOf(alignment.deskewed);
    std::vector<Grid::LeafConstPtr> voxels;
    std::vector<float> distances;
    NdtScores sums;
    double points_near_voxels = 0.0;
    for (std::size_t i = 0; i < points.size; ++i) {
      const Eigen::Vector3d point =
          (alignment.pose * Eigen::Vector4d(points[i][0], points[i][1], points[i][2], 1.0))
              .template head<3>();
      PointXYZ query;
      query.getVector3fMap() = point.cast<float>();
      if (!query.getVector3fMap().allFinite() ||
          grid_->radiusSearch(query, resolution_, voxels, distances) == 0) {
        continue;
      }
      double best = 0.0;
      for (const Grid::LeafConstPtr voxel : voxels) {
        const Eigen::Vector3d offset = point - voxel->getMean();
        const double squared = offset.dot(voxel->getInverseCov() * offset);
        const double value = squared >= 0.0 ? height * std::exp(-decay * squared) : 0.0;
        sums.probability += value;
        best = std::max(best, value);
      }
      sums.nearest_voxel_likelihood += best;
      ++points_near_voxels;
    }
    return {sums.probability / static_cast<double>(std::max<std::size_t>(points.size, 1)),
            sums.nearest_voxel_likelihood / std::max(points_near_voxels, 1.0)};
  }

  Targets targets_;
  double resolution_ = 1.0;
  int min_points_per_voxel_ = 0;
  std::shared_ptr<Grid> grid_;
  std::optional<Alignment> pending_;
  NdtScores scores_;
};

} // namespace pcl::spherical_shadow
