// From a pcl::PointCloud to what the core takes.
#pragma once

#include <pcl/spherical_shadow/geometry.h>
#include <pcl/spherical_shadow/point_view.h>
#include <pcl/spherical_shadow/threads.h>

#include <pcl/pcl_base.h> // has Indices in every version
#include <pcl/point_cloud.h>
#include <pcl/point_types.h>

#include <algorithm>
#include <type_traits>

namespace pcl::spherical_shadow {

/** \brief Whether a PointView can read this type where it lies, as with PCL_ADD_POINT4D. */
template <typename PointT>
constexpr bool isViewable()
{
  constexpr std::size_t kX = traits::offset<PointT, fields::x>::value;
  return std::is_same_v<decltype(PointT::x), float> && alignof(PointT) >= alignof(float) &&
         traits::offset<PointT, fields::y>::value == kX + sizeof(float) &&
         traits::offset<PointT, fields::z>::value == kX + 2 * sizeof(float) &&
         kX + 4 * sizeof(float) <= sizeof(PointT);
}

/** \brief Whether the type has the array `data` of PCL_ADD_POINT4D. */
template <typename PointT, typename = void>
inline constexpr bool kHasData = false;
template <typename PointT>
inline constexpr bool kHasData<
    PointT, std::enable_if_t<std::is_same_v<decltype(PointT::data), decltype(PointXYZ::data)>>> =
    true;

/** \brief The points at `indices`, or all if that is null. Copies to `packed` only if it must. */
template <typename PointT>
PointView viewOf(const PointCloud<PointT>& cloud, const Indices* indices, PackedPoints& packed)
{
  if constexpr (isViewable<PointT>()) {
    if (indices == nullptr && !cloud.empty()) {
      return {&cloud[0].x, cloud.size(), sizeof(PointT) / sizeof(float)};
    }
  }
  packed.resize(indices != nullptr ? indices->size() : cloud.size());
  for (std::size_t i = 0; i < packed.size(); ++i) {
    const PointT& point = cloud[indices != nullptr ? static_cast<std::size_t>((*indices)[i]) : i];
    packed[i] = {static_cast<float>(point.x), static_cast<float>(point.y),
                 static_cast<float>(point.z), 0.0F};
  }
  return viewOf(packed);
}

/** \brief The cloud must have as many points. */
template <typename PointT>
void setPositions(const PointView& positions, PointCloud<PointT>& cloud)
{
  for (std::size_t i = 0; i < positions.size; ++i) {
    cloud[i].x = positions[i][0];
    cloud[i].y = positions[i][1];
    cloud[i].z = positions[i][2];
  }
}

/** \brief Fills `output` as pcl::Registration::align does. It may be `input` itself. */
template <typename PointT, typename Scalar>
void transformCloud(const PointCloud<PointT>& input, PointCloud<PointT>& output,
                    const Eigen::Matrix<Scalar, 4, 4>& pose, unsigned int threads)
{
  output.points.resize(input.size());
  output.width = input.width;
  output.height = input.height;
  output.header = input.header;
  output.is_dense = input.is_dense;
  shareOutPoints(input.size(), threads, [&](std::size_t begin, std::size_t end) {
    const Eigen::Matrix<Scalar, 4, 4> m = pose; // a copy, which the points cannot alias
    std::transform(input.points.data() + begin, input.points.data() + end,
                   output.points.data() + begin, [&m](PointT point) {
                     const Eigen::Matrix<Scalar, 4, 1> moved =
                         m.col(0) * point.x + m.col(1) * point.y + (m.col(2) * point.z + m.col(3));
                     if constexpr (kHasData<PointT>) {
                       Eigen::Vector4f::Map(point.data) = moved.template cast<float>();
                     } else {
                       point.x = static_cast<decltype(point.x)>(moved.x());
                       point.y = static_cast<decltype(point.y)>(moved.y());
                       point.z = static_cast<decltype(point.z)>(moved.z());
                     }
                     return point;
                   });
  });
}

inline bool areInRange(const Indices& indices, std::size_t size)
{
  // The cast turns a negative index into a huge one.
  return std::all_of(indices.begin(), indices.end(), [size](Indices::value_type index) {
    return static_cast<std::size_t>(index) < size;
  });
}

} // namespace pcl::spherical_shadow
