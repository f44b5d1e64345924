#pragma once

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace pcl::spherical_shadow {

/** \brief Borrowed points of any type: x, y, z and one more readable float, `stride` apart. */
struct PointView {
  const float* data = nullptr;
  std::size_t size = 0;
  /** \brief Floats from one point to the next; at least 4. */
  std::size_t stride = 4;

  const float* operator[](std::size_t index) const { return data + index * stride; }

  PointView slice(std::size_t begin, std::size_t end) const
  {
    return {(*this)[begin], end - begin, stride};
  }
};

using PackedPoints = std::vector<std::array<float, 4>>;

inline PointView viewOf(const PackedPoints& points)
{
  return {points.empty() ? nullptr : points.front().data(), points.size()};
}

/** \brief False for NaN, infinity and (0,0,0), which drivers write when a beam meets nothing. */
inline bool isReturn(const float* xyz)
{
  return std::isfinite(xyz[0]) && std::isfinite(xyz[1]) && std::isfinite(xyz[2]) &&
         (xyz[0] != 0.0F || xyz[1] != 0.0F || xyz[2] != 0.0F);
}

} // namespace pcl::spherical_shadow
