// Tests whether points lie on a conic, as two scan lines do, one voxel to a lane. They do if the
// moments of (1, u, v, uu, uv, vv) form a singular matrix.
#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/conics.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pcl::spherical_shadow::kernels {
namespace HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, 16>;
using Floats = hn::Vec<Tag>;

using Stored = std::array<float, 16>;
constexpr std::size_t kTerms = 6;
constexpr std::array<std::size_t, kTerms> kPowersOfU{0, 1, 0, 2, 1, 0};
constexpr std::array<std::size_t, kTerms> kPowersOfV{0, 0, 1, 0, 1, 2};

/// The offset along a principal axis, in its deviations.
HWY_INLINE Floats along(const SpreadBatch& batch, std::size_t axis, std::size_t i, Floats x,
                        Floats y, Floats z, Floats per_deviation)
{
  const Tag d;
  const SpreadBatch::Triple& direction = batch.axes[axis];
  return hn::Mul(per_deviation, hn::MulAdd(x, hn::LoadU(d, &direction[0][i]),
                                           hn::MulAdd(y, hn::LoadU(d, &direction[1][i]),
                                                      hn::Mul(z, hn::LoadU(d, &direction[2][i])))));
}

HWY_INLINE Floats perDeviation(const float* variances)
{
  const Tag d;
  return hn::Div(hn::Set(d, 1.0F), hn::Sqrt(hn::Max(hn::LoadU(d, variances), hn::Set(d, 1e-6F))));
}

/// [a][b] is the mean of u^a v^b.
using PowerMeans = std::array<std::array<Stored, 5>, 5>;

HWY_INLINE PowerMeans meansOfPowers(const SpreadBatch& batch, std::size_t i)
{
  const Tag d;
  const Floats per_u = perDeviation(&batch.variances[1][i]);
  const Floats per_v = perDeviation(&batch.variances[2][i]);
  PowerMeans means{};
  for (const auto& pick : batch.picks) {
    Floats x;
    Floats y;
    Floats z;
    Floats unused;
    hn::LoadInterleaved4(d, pick[i].data(), x, y, z, unused);
    const Floats u = along(batch, 1, i, x, y, z, per_u);
    const Floats v = along(batch, 2, i, x, y, z, per_v);
    Floats power_of_u = hn::Set(d, 1.0F / SpreadBatch::kPicks);
#pragma GCC unroll 5
    for (std::size_t a = 0; a <= 4; ++a, power_of_u = hn::Mul(power_of_u, u)) {
      Floats term = power_of_u;
      for (std::size_t b = 0; a + b <= 4; ++b, term = hn::Mul(term, v)) {
        hn::StoreU(hn::Add(term, hn::LoadU(d, means[a][b].data())), d, means[a][b].data());
      }
    }
  }
  return means;
}

/// The least pivot of the moments' matrix, after the margin is taken from its quadratic terms.
SpreadBatch::Column findDepartureFromConicsImpl(const SpreadBatch& batch, float margin)
{
  constexpr std::array<float, kTerms> kShareOfMargin{0.0F, 0.0F, 0.0F, 1.0F, 0.5F, 1.0F};
  const Tag d;
  SpreadBatch::Column departures{};
  std::array<std::array<Stored, kTerms>, kTerms> matrix{};
  for (std::size_t i = 0; i < SpreadBatch::kSize; i += hn::Lanes(d)) {
    const PowerMeans means = meansOfPowers(batch, i);
    for (std::size_t row = 0; row < kTerms; ++row) {
      for (std::size_t column = 0; column <= row; ++column) {
        matrix[row][column] =
            means[kPowersOfU[row] + kPowersOfU[column]][kPowersOfV[row] + kPowersOfV[column]];
      }
    }
    Floats least = hn::Set(d, 1.0F);
    for (std::size_t k = 0; k < kTerms; ++k) {
      const Floats pivot =
          hn::Sub(hn::LoadU(d, matrix[k][k].data()), hn::Set(d, margin * kShareOfMargin[k]));
      least = hn::Min(least, pivot);
      const Floats inverse = hn::Div(hn::Set(d, 1.0F), hn::Max(pivot, hn::Set(d, 1e-3F)));
      for (std::size_t row = k + 1; row < kTerms; ++row) {
        const Floats factor = hn::Mul(hn::LoadU(d, matrix[row][k].data()), inverse);
        for (std::size_t column = k + 1; column <= row; ++column) {
          float* entry = matrix[row][column].data();
          hn::StoreU(
              hn::NegMulAdd(factor, hn::LoadU(d, matrix[column][k].data()), hn::LoadU(d, entry)), d,
              entry);
        }
      }
    }
    hn::StoreU(least, d, &departures[i]);
  }
  return departures;
}

} // namespace
} // namespace HWY_NAMESPACE
} // namespace pcl::spherical_shadow::kernels
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::spherical_shadow::kernels {

HWY_EXPORT(findDepartureFromConicsImpl);

SpreadBatch::Column findDepartureFromConics(const SpreadBatch& batch, float margin)
{
  return HWY_DYNAMIC_DISPATCH(findDepartureFromConicsImpl)(batch, margin);
}

} // namespace pcl::spherical_shadow::kernels
#endif
