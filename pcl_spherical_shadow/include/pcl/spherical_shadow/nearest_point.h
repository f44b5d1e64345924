#pragma once

#include <pcl/spherical_shadow/export.h>

#include <array>
#include <cstdint>
#include <vector>

namespace pcl::spherical_shadow {

/** \brief An exact search for the one nearest point, made for queries that follow a scan.
 *
 * It is a kd-tree that each search climbs from where the last one on its thread ended. FLANN starts
 * every search at the root, and takes ten times as long for a fitness score.
 */
class PCL_SPHERICAL_SHADOW_EXPORT NearestPoint {
public:
  using Position = std::array<float, 3>;

  struct Found {
    std::uint32_t index;
    float squared_distance;
  };

  /** \brief Points that are not finite are left out. */
  explicit NearestPoint(const std::vector<Position>& points);

  bool empty() const { return nodes_.empty(); }

  /** \brief The query must be finite, and the tree not empty. */
  Found to(const Position& query) const;

private:
  using Quad = std::array<float, 4>;

  struct Box {
    Quad low;
    Quad high;
  };

  struct Node {
    Box points; // the smallest around them
    Box cell;   // no other node's point lies inside
    std::uint32_t parent;
    std::uint32_t children; // the first of two; 0 for a leaf
    std::uint32_t begin;
    std::uint32_t end;
  };

  struct Search;

  void split(std::uint32_t index, std::vector<Quad>& points);

  std::vector<Node> nodes_;
  std::array<std::vector<float>, 3> coordinates_; // in the order of the leaves
  std::vector<std::uint32_t> indices_;
};

} // namespace pcl::spherical_shadow
