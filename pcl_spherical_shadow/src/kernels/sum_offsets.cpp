// Adds points to their voxels' sums, one point to a vector.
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

#if HWY_TARGET == HWY_SCALAR // has no four-lane vector

HWY_INLINE void addPoint(const float* point, const float* centre, bool timed, bool counts,
                         OffsetSums& sums)
{
  const std::array<float, 4> offset{point[0] - centre[0], point[1] - centre[1],
                                    point[2] - centre[2], timed ? point[3] : 0.0F};
  for (std::size_t axis = 0; axis < 4 && counts; ++axis) {
    sums.linear[axis] += axis < 3 ? offset[axis] : 1.0F;
    sums.squares[axis] += offset[axis] * offset[axis];
    sums.crossed[axis] += offset[axis] * (axis < 3 ? offset[(axis + 1) % 3] : 1.0F);
  }
}

HWY_INLINE void addMember(const float* point, bool timed, CentredSums& sums)
{
  addPoint(point, sums.centre.data(), timed, true, sums.offsets);
}

HWY_INLINE std::size_t sumStretch(const PointView& points, bool timed, std::size_t begin,
                                  const std::int32_t* /*wedges*/, const float* ranges,
                                  const SumWindow& window, OffsetSums& sums)
{
  addPoint(points[begin], window.centre.data(), timed,
           ranges[begin] >= window.range_min && ranges[begin] <= window.range_max, sums);
  return begin + 1;
}

#else

using Tag = hn::FixedTag<float, 4>;
using Quad = hn::Vec<Tag>;

HWY_INLINE Quad offsetOf(const float* point, Quad centre, bool timed)
{
  const Tag d;
  return hn::IfThenElseZero(hn::FirstN(d, timed ? 4 : 3), hn::Sub(hn::LoadU(d, point), centre));
}

HWY_INLINE void add(Quad offset, Quad count, Quad& linear, Quad& squares, Quad& crossed)
{
  const Tag d;
  static constexpr std::array<std::int32_t, 4> kNextAxis{1, 2, 0, 3};
  const Quad counted = hn::IfThenElse(hn::FirstN(d, 3), offset, count);
  linear = hn::Add(linear, counted);
  squares = hn::MulAdd(offset, offset, squares);
  crossed = hn::MulAdd(
      offset, hn::TableLookupLanes(counted, hn::SetTableIndices(d, kNextAxis.data())), crossed);
}

HWY_INLINE void store(Quad linear, Quad squares, Quad crossed, OffsetSums& sums)
{
  hn::StoreU(linear, Tag(), sums.linear.data());
  hn::StoreU(squares, Tag(), sums.squares.data());
  hn::StoreU(crossed, Tag(), sums.crossed.data());
}

HWY_INLINE void addMember(const float* point, bool timed, CentredSums& sums)
{
  const Tag d;
  Quad linear = hn::LoadU(d, sums.offsets.linear.data());
  Quad squares = hn::LoadU(d, sums.offsets.squares.data());
  Quad crossed = hn::LoadU(d, sums.offsets.crossed.data());
  add(offsetOf(point, hn::LoadU(d, sums.centre.data()), timed), hn::Set(d, 1.0F), linear, squares,
      crossed);
  store(linear, squares, crossed, sums.offsets);
}

/// Neighbours in a scan mostly share a wedge. This adds those from `begin` on that do, in
/// registers, and returns where they end.
HWY_INLINE std::size_t sumStretch(const PointView& points, bool timed, std::size_t begin,
                                  const std::int32_t* wedges, const float* ranges,
                                  const SumWindow& window, OffsetSums& sums)
{
  const Tag d;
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
    add(hn::IfThenElseZero(inside, offsetOf(points[i], centre, timed)),
        hn::IfThenElseZero(inside, hn::Set(d, 1.0F)), linear, squares, crossed);
    ++i;
  } while (i < points.size && wedges[i] == wedge);
  store(hn::Add(linear, hn::LoadU(d, sums.linear.data())),
        hn::Add(squares, hn::LoadU(d, sums.squares.data())),
        hn::Add(crossed, hn::LoadU(d, sums.crossed.data())), sums);
  return i;
}

#endif

void sumOffsetsImpl(PointView points, bool timed, const std::int32_t* wedges, const float* ranges,
                    const std::int32_t* voxel_of_wedge, const SumWindow* windows, OffsetSums* sums)
{
  for (std::size_t i = 0; i < points.size;) {
    const std::int32_t voxel = voxel_of_wedge[wedges[i]];
    i = sumStretch(points, timed, i, wedges, ranges, windows[voxel], sums[voxel]);
  }
}

void sumMembersImpl(PointView points, bool timed, const std::uint32_t* members,
                    const std::uint32_t* voxels, std::size_t count, CentredSums* sums)
{
  constexpr std::size_t kStreams = 4; // or neighbours would wait for each other's sums
  const std::size_t stream = count / kStreams;
  for (std::size_t step = 0; step < stream; ++step) {
    for (std::size_t lane = 0, i = step; lane < kStreams; ++lane, i += stream) {
      addMember(points[members[i]], timed, sums[voxels[i]]);
    }
  }
  for (std::size_t i = kStreams * stream; i < count; ++i) {
    addMember(points[members[i]], timed, sums[voxels[i]]);
  }
}

} // namespace
} // namespace HWY_NAMESPACE
} // namespace pcl::spherical_shadow::kernels
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::spherical_shadow::kernels {

HWY_EXPORT(sumOffsetsImpl);
HWY_EXPORT(sumMembersImpl);

void sumOffsets(const PointView& points, bool timed, const std::int32_t* wedges,
                const float* ranges, const std::int32_t* voxel_of_wedge, const SumWindow* windows,
                OffsetSums* sums)
{
  HWY_DYNAMIC_DISPATCH(sumOffsetsImpl)
  (points, timed, wedges, ranges, voxel_of_wedge, windows, sums);
}

void sumMembers(const PointView& points, bool timed, const std::uint32_t* members,
                const std::uint32_t* voxels, std::size_t count, CentredSums* sums)
{
  HWY_DYNAMIC_DISPATCH(sumMembersImpl)(points, timed, members, voxels, count, sums);
}

} // namespace pcl::spherical_shadow::kernels
#endif
