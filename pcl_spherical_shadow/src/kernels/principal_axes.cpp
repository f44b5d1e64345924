// Jacobi's eigenvalue method, one covariance to a lane. Several times faster than Eigen's closed
// form, which takes a tenth of a whole match.
#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/principal_axes.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pcl::spherical_shadow::kernels {
namespace HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, 16>;
using Floats = hn::Vec<Tag>;

/// Turns the pair (a, b) by the angle with this cosine and sine.
HWY_INLINE void turn(float* a, float* b, Floats cosine, Floats sine)
{
  const Tag d;
  const Floats old_a = hn::LoadU(d, a);
  const Floats old_b = hn::LoadU(d, b);
  hn::StoreU(hn::NegMulAdd(sine, old_b, hn::Mul(cosine, old_a)), d, a);
  hn::StoreU(hn::MulAdd(sine, old_a, hn::Mul(cosine, old_b)), d, b);
}

/// Turns axis p and the next one so that their covariance vanishes.
HWY_INLINE void decouple(SpreadBatch& batch, std::size_t p)
{
  constexpr float kNegligible = 1e-9F; // smaller values would soon be denormal, which is slow
  const Tag d;
  const std::size_t q = (p + 1) % 3;
  const std::size_t r = (p + 2) % 3;
  for (std::size_t i = 0; i < SpreadBatch::kSize; i += hn::Lanes(d)) {
    Floats coupling = hn::LoadU(d, &batch.crossed[p][i]);
    coupling = hn::IfThenElseZero(hn::Gt(hn::Abs(coupling), hn::Set(d, kNegligible)), coupling);
    const Floats first = hn::LoadU(d, &batch.variances[p][i]);
    const Floats second = hn::LoadU(d, &batch.variances[q][i]);
    const Floats half_gap = hn::Mul(hn::Sub(second, first), hn::Set(d, 0.5F));
    const Floats radius = hn::Sqrt(
        hn::MulAdd(half_gap, half_gap, hn::MulAdd(coupling, coupling, hn::Set(d, 1e-30F))));
    const Floats tangent =
        hn::Div(coupling, hn::Add(half_gap, hn::CopySignToAbs(radius, half_gap)));
    const Floats cosine =
        hn::Div(hn::Set(d, 1.0F), hn::Sqrt(hn::MulAdd(tangent, tangent, hn::Set(d, 1.0F))));
    const Floats sine = hn::Mul(tangent, cosine);
    hn::StoreU(hn::NegMulAdd(tangent, coupling, first), d, &batch.variances[p][i]);
    hn::StoreU(hn::MulAdd(tangent, coupling, second), d, &batch.variances[q][i]);
    hn::StoreU(hn::Zero(d), d, &batch.crossed[p][i]);
    turn(&batch.crossed[r][i], &batch.crossed[q][i], cosine, sine);
    for (std::size_t row = 0; row < 3; ++row) {
      turn(&batch.axes[p][row][i], &batch.axes[q][row][i], cosine, sine);
    }
  }
}

HWY_INLINE void swapWhere(hn::Mask<Tag> mask, float* a, float* b)
{
  const Tag d;
  const Floats old_a = hn::LoadU(d, a);
  const Floats old_b = hn::LoadU(d, b);
  hn::StoreU(hn::IfThenElse(mask, old_b, old_a), d, a);
  hn::StoreU(hn::IfThenElse(mask, old_a, old_b), d, b);
}

/// Puts the smaller variance of axis p and the next one first.
HWY_INLINE void order(SpreadBatch& batch, std::size_t p)
{
  const Tag d;
  for (std::size_t i = 0; i < SpreadBatch::kSize; i += hn::Lanes(d)) {
    const hn::Mask<Tag> reversed =
        hn::Gt(hn::LoadU(d, &batch.variances[p][i]), hn::LoadU(d, &batch.variances[p + 1][i]));
    swapWhere(reversed, &batch.variances[p][i], &batch.variances[p + 1][i]);
    for (std::size_t row = 0; row < 3; ++row) {
      swapWhere(reversed, &batch.axes[p][row][i], &batch.axes[p + 1][row][i]);
    }
  }
}

void findPrincipalAxesImpl(SpreadBatch& batch)
{
  constexpr int kSweeps = 4; // each squares the error
  batch.axes = {};
  for (std::size_t axis = 0; axis < 3; ++axis) {
    batch.axes[axis][axis].fill(1.0F);
  }
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    decouple(batch, 0);
    decouple(batch, 1);
    decouple(batch, 2);
  }
  order(batch, 0);
  order(batch, 1);
  order(batch, 0);
}

} // namespace
} // namespace HWY_NAMESPACE
} // namespace pcl::spherical_shadow::kernels
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::spherical_shadow::kernels {

HWY_EXPORT(findPrincipalAxesImpl);

void findPrincipalAxes(SpreadBatch& batch) { HWY_DYNAMIC_DISPATCH(findPrincipalAxesImpl)(batch); }

} // namespace pcl::spherical_shadow::kernels
#endif
