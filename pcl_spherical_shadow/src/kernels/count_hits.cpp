// Tests beams against a patch, one beam to a lane.
#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/count_hits.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pcl::spherical_shadow::kernels {
namespace HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, kRangeSlack>;
using Floats = hn::Vec<Tag>;

HWY_INLINE Floats dot(const std::array<float, 3>& a, Floats x, Floats y, Floats z)
{
  const Tag d;
  return hn::MulAdd(hn::Set(d, a[0]), x,
                    hn::MulAdd(hn::Set(d, a[1]), y, hn::Mul(hn::Set(d, a[2]), z)));
}

void countHitsImpl(const Beams& beams, std::size_t begin, std::size_t end, const Aim& aim,
                   Hits& hits)
{
  const Tag d;
  for (std::size_t i = begin; i < end; i += hn::Lanes(d)) {
    const Floats x = hn::LoadU(d, beams[0] + i);
    const Floats y = hn::LoadU(d, beams[1] + i);
    const Floats z = hn::LoadU(d, beams[2] + i);
    const Floats depth = dot(aim.normal, x, y, z);
    const Floats u = dot(aim.across, x, y, z);
    const Floats v = dot(aim.along, x, y, z);
    const hn::Mask<Tag> crosses =
        hn::And(hn::FirstN(d, HWY_MIN(end - i, hn::Lanes(d))),
                hn::Lt(hn::MulAdd(u, u, hn::Mul(v, v)), hn::Mul(depth, hn::Abs(depth))));
    const std::size_t before =
        hn::CountTrue(d, hn::And(crosses, hn::Lt(depth, hn::Set(d, aim.near))));
    const std::size_t behind =
        hn::CountTrue(d, hn::And(crosses, hn::Gt(depth, hn::Set(d, aim.far))));
    hits.before += static_cast<int>(before);
    hits.on += static_cast<int>(hn::CountTrue(d, crosses) - before - behind);
    hits.behind += static_cast<int>(behind);
  }
}

} // namespace
} // namespace HWY_NAMESPACE
} // namespace pcl::spherical_shadow::kernels
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::spherical_shadow::kernels {

HWY_EXPORT(countHitsImpl);

void countHits(const Beams& beams, std::size_t begin, std::size_t end, const Aim& aim, Hits& hits)
{
  HWY_DYNAMIC_DISPATCH(countHitsImpl)(beams, begin, end, aim, hits);
}

} // namespace pcl::spherical_shadow::kernels
#endif
