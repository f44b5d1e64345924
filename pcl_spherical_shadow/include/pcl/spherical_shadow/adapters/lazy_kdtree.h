#pragma once

#include <pcl/spherical_shadow/nearest_point.h>
#include <pcl/spherical_shadow/threads.h>

#include <pcl/common/point_tests.h>
#include <pcl/search/kdtree.h>

// PCL compiles its trees for its own point types only.
#include <pcl/kdtree/impl/kdtree_flann.hpp>
#include <pcl/search/impl/kdtree.hpp>
#include <pcl/search/impl/search.hpp>

#include <array>
#include <atomic>
#include <limits>
#include <memory>
#include <mutex>
#include <optional>
#include <typeinfo>
#include <vector>

#ifndef PCL_NO_PRECOMPILE // spares users of the common types the compilation of FLANN
extern template class pcl::KdTreeFLANN<pcl::PointXYZ>;
extern template class pcl::KdTreeFLANN<pcl::PointXYZI>;
extern template class pcl::KdTreeFLANN<pcl::PointXYZRGB>;
extern template class pcl::KdTreeFLANN<pcl::PointXYZRGBA>;
extern template class pcl::KdTreeFLANN<pcl::PointNormal>;
extern template class pcl::KdTreeFLANN<pcl::PointXYZINormal>;
#endif

namespace pcl::spherical_shadow {

/** \brief A search tree that is built by its first search, since alignment itself needs none.
 *
 * It answers for the positions that the cloud had when it was set, as an eager tree does. The one
 * nearest point is found by NearestPoint, and anything else by FLANN.
 */
template <typename PointT>
class LazyKdTree : public search::KdTree<PointT> {
  using Base = search::KdTree<PointT>;
  using Cloud = PointCloud<PointT>;
  using Positions = std::vector<std::array<float, 3>>;
  /** \brief void up to PCL 1.13, and bool from 1.14. */
  using SetResult = decltype(std::declval<Base&>().setInputCloud(nullptr));

public:
  using Base::nearestKSearch;
  using Base::radiusSearch;

  SetResult setInputCloud(const typename Cloud::ConstPtr& cloud,
                          const IndicesConstPtr& indices = IndicesConstPtr()) override
  {
    remember(cloud, indices, 1);
    return static_cast<SetResult>(true);
  }

  /** \brief setInputCloud, on several threads. */
  void remember(const typename Cloud::ConstPtr& cloud, const IndicesConstPtr& indices,
                unsigned int threads)
  {
    this->input_ = cloud;
    this->indices_ = indices;
    searches_ = std::make_shared<Searches>();
    flann_built_ = false;
    pieces_.clear();
    merged_.reset();
    if (positions_.use_count() > 1) {
      positions_ = std::make_shared<Positions>();
    }
    Positions& positions = *positions_;
    positions.resize(cloud ? cloud->size() : 0);
    shareOutPoints(positions.size(), threads, [&](std::size_t begin, std::size_t end) {
      std::transform(cloud->points.data() + begin, cloud->points.data() + end,
                     positions.data() + begin, [](const PointT& point) {
                       return std::array<float, 3>{point.x, point.y, point.z};
                     });
    });
  }

  /** \brief For a map in pieces, which must not change. Returns the cloud that the indices refer
   * to. It stays empty until it is needed, since joining the pieces costs as much as the map. */
  typename Cloud::ConstPtr rememberPieces(std::vector<typename Cloud::ConstPtr> pieces)
  {
    const typename Cloud::Ptr merged(new Cloud);
    remember(merged, IndicesConstPtr(), 1);
    pieces_ = std::move(pieces);
    merged_ = merged;
    return merged;
  }

  /** \brief Fills the cloud that rememberPieces() returned. */
  void joinPieces() const
  {
    std::call_once(searches_->joined, [this] {
      for (const typename Cloud::ConstPtr& piece : pieces_) {
        merged_->insert(merged_->end(), piece->begin(), piece->end());
        merged_->is_dense = merged_->is_dense && piece->is_dense;
        for (const PointT& point : *piece) {
          positions_->push_back({point.x, point.y, point.z});
        }
      }
    });
  }

  /** \brief Where there is no neighbour it returns 0, but leaves index 0 at an infinite distance:
   * PCL's getFitnessScore, like many programs, reads the first element unchecked. */
  int nearestKSearch(const PointT& point, int k, Indices& indices,
                     std::vector<float>& squared_distances) const override
  {
    if (k == 1 && (searches_->has_nearest || isPlain()) && isXYZFinite(point) &&
        !nearestPoint().empty()) {
      const NearestPoint::Found found = nearestPoint().to({point.x, point.y, point.z});
      indices.assign(1, static_cast<Indices::value_type>(found.index));
      squared_distances.assign(1, found.squared_distance);
      return 1;
    }
    const int found =
        canSearch(point) ? Base::nearestKSearch(point, k, indices, squared_distances) : 0;
    if (found == 0) {
      indices.assign(1, 0);
      squared_distances.assign(1, std::numeric_limits<float>::infinity());
    }
    return found;
  }

  int radiusSearch(const PointT& point, double radius, Indices& indices,
                   std::vector<float>& squared_distances, unsigned int most = 0) const override
  {
    indices.clear();
    squared_distances.clear();
    return canSearch(point) ? Base::radiusSearch(point, radius, indices, squared_distances, most)
                            : 0;
  }

  /** \brief A tree over the same points that later changes to this one do not reach. */
  shared_ptr<LazyKdTree> clone() const
  {
    shared_ptr<LazyKdTree> copy(new LazyKdTree);
    copy->input_ = this->input_;
    copy->indices_ = this->indices_;
    copy->positions_ = positions_;
    copy->pieces_ = pieces_;
    copy->merged_ = merged_;
    copy->searches_ = searches_;
    return copy;
  }

  bool isBuilt() const { return flann_built_ || searches_->has_nearest; }

private:
  /** \brief What is built on demand, and shared with clones. */
  struct Searches {
    std::once_flag joined;
    std::once_flag building_nearest;
    std::atomic<bool> has_nearest = false;
    std::optional<NearestPoint> nearest;
  };

  /** \brief Whether distances are those between the positions of all the points. */
  bool isPlain() const
  {
    const PointRepresentation<PointT>& representation = *this->tree_->getPointRepresentation();
    return !this->indices_ &&
           typeid(representation) == typeid(DefaultPointRepresentation<PointT>) &&
           representation.getNumberOfDimensions() == 3 && representation.isTrivial();
  }

  const NearestPoint& nearestPoint() const
  {
    if (!searches_->has_nearest) {
      joinPieces();
      std::call_once(searches_->building_nearest,
                     [this] { searches_->nearest.emplace(*positions_); });
      searches_->has_nearest = true;
    }
    return *searches_->nearest;
  }

  bool canSearch(const PointT& query) const
  {
    if (!isXYZFinite(query)) {
      return false;
    }
    if (!flann_built_) {
      const std::lock_guard<std::mutex> lock(build_mutex_);
      if (!flann_built_) {
        buildFlann();
        flann_built_ = true;
      }
    }
    return has_points_;
  }

  void buildFlann() const
  {
    joinPieces();
    const typename Cloud::Ptr cloud(this->input_ ? new Cloud(*this->input_) : new Cloud);
    cloud->resize(positions_->size());
    has_points_ = false;
    for (std::size_t i = 0; i < cloud->size(); ++i) {
      PointT& point = (*cloud)[i];
      point.x = (*positions_)[i][0];
      point.y = (*positions_)[i][1];
      point.z = (*positions_)[i][2];
      has_points_ = has_points_ || isXYZFinite(point);
    }
    if (has_points_) {
      const float epsilon = this->tree_->getEpsilon(); // which FLANN's setInputCloud resets
      this->tree_->setInputCloud(cloud, this->indices_);
      this->tree_->setEpsilon(epsilon);
    }
  }

  std::shared_ptr<Positions> positions_ = std::make_shared<Positions>();
  std::vector<typename Cloud::ConstPtr> pieces_;
  typename Cloud::Ptr merged_;
  std::shared_ptr<Searches> searches_ = std::make_shared<Searches>();
  mutable std::mutex build_mutex_;
  mutable std::atomic<bool> flann_built_ = false;
  mutable bool has_points_ = false;
};

} // namespace pcl::spherical_shadow
