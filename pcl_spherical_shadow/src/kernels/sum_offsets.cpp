// Adds points to their voxels' sums. Neighbours in a scan mostly share a wedge, so each stretch of
// them is summed in registers, one point to a vector.
#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/sum_offsets.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pcl::spherical_shadow::kernels {
namespace HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

// sumStretch adds the points from `begin` on that share its wedge, and returns where they end.
#if HWY_TARGET == HWY_SCALAR // has no four-lane vector

HWY_INLINE std::size_t sumStretch(const PointView& points, std::size_t begin,
                                  const std::int32_t* wedges, const float* ranges,
                                  const SumWindow& window, OffsetSums& sums)
{
  std::size_t i = begin;
  for (; i < points.size && wedges[i] == wedges[begin]; ++i) {
    if (ranges[i] < window.range_min || ranges[i] > window.range_max) {
      continue;
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const std::size_t next = (axis + 1) % 3;
      const float offset = points[i][axis] - window.centre[axis];
      sums.linear[axis] += offset;
      sums.squares[axis] += offset * offset;
      sums.crossed[axis] += offset * (points[i][next] - window.centre[next]);
    }
    sums.linear[3] += 1.0F;
  }
  return i;
}

#else

HWY_INLINE std::size_t sumStretch(const PointView& points, std::size_t begin,
                                  const std::int32_t* wedges, const float* ranges,
                                  const SumWindow& window, OffsetSums& sums)
{
  using Tag = hn::FixedTag<float, 4>;
  using Quad = hn::Vec<Tag>;
  const Tag d;
  static constexpr std::array<std::int32_t, 4> kNextAxis{1, 2, 0, 3};
  const auto next_axis = hn::SetTableIndices(d, kNextAxis.data());
  const Quad centre = hn::LoadU(d, window.centre.data());
  const Quad range_min = hn::Set(d, window.range_min);
  const Quad range_max = hn::Set(d, window.range_max);
  Quad linear = hn::Zero(d);
  Quad squares = hn::Zero(d);
  Quad crossed = hn::Zero(d);
  const std::int32_t wedge = wedges[begin];
  std::size_t i = begin;
  do {
    const Quad range = hn::Set(d, ranges[i]);
    const hn::Mask<Tag> inside = hn::And(hn::Ge(range, range_min), hn::Le(range, range_max));
    const Quad offset_and_one = hn::IfThenElse(
        hn::FirstN(d, 3), hn::Sub(hn::LoadU(d, points[i]), centre), hn::Set(d, 1.0F));
    const Quad offset = hn::IfThenElseZero(inside, offset_and_one);
    linear = hn::Add(linear, offset);
    squares = hn::MulAdd(offset, offset, squares);
    crossed = hn::MulAdd(offset, hn::TableLookupLanes(offset, next_axis), crossed);
    ++i;
  } while (i < points.size && wedges[i] == wedge);
  hn::StoreU(hn::Add(linear, hn::LoadU(d, sums.linear.data())), d, sums.linear.data());
  hn::StoreU(hn::Add(squares, hn::LoadU(d, sums.squares.data())), d, sums.squares.data());
  hn::StoreU(hn::Add(crossed, hn::LoadU(d, sums.crossed.data())), d, sums.crossed.data());
  return i;
}

#endif

void sumOffsetsImpl(PointView points, const std::int32_t* wedges, const float* ranges,
                    const std::int32_t* voxel_of_wedge, const SumWindow* windows, OffsetSums* sums)
{
  for (std::size_t i = 0; i < points.size;) {
    const std::int32_t voxel = voxel_of_wedge[wedges[i]];
    i = sumStretch(points, i, wedges, ranges, windows[voxel], sums[voxel]);
  }
}

} // namespace
} // namespace HWY_NAMESPACE
} // namespace pcl::spherical_shadow::kernels
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::spherical_shadow::kernels {

HWY_EXPORT(sumOffsetsImpl);

void sumOffsets(const PointView& points, const std::int32_t* wedges, const float* ranges,
                const std::int32_t* voxel_of_wedge, const SumWindow* windows, OffsetSums* sums)
{
  HWY_DYNAMIC_DISPATCH(sumOffsetsImpl)(points, wedges, ranges, voxel_of_wedge, windows, sums);
}

} // namespace pcl::spherical_shadow::kernels
#endif
