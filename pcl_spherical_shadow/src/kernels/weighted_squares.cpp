// The sums of a least-squares problem, one row to a lane.
#include "kernels/kernels.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "kernels/weighted_squares.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace pcl::spherical_shadow::kernels {
namespace HWY_NAMESPACE {
namespace {

namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<float, 16>;
using Floats = hn::Vec<Tag>;

constexpr std::size_t kColumns = 7;

std::array<double, 49> sumWeightedSquaresImpl(const float* matrix, std::size_t rows,
                                              std::size_t stride, const float* weights)
{
  const Tag d;
  const std::size_t whole = rows - rows % hn::Lanes(d);
  std::array<std::array<float, 16>, kColumns * kColumns> lanes{};
  for (std::size_t row = 0; row < whole; row += hn::Lanes(d)) {
#pragma GCC unroll 7
    for (std::size_t a = 0; a < kColumns; ++a) {
      const Floats weighted =
          hn::Mul(hn::LoadU(d, weights + row), hn::LoadU(d, matrix + a * stride + row));
      for (std::size_t b = a; b < kColumns; ++b) {
        float* sum = lanes[a * kColumns + b].data();
        hn::StoreU(hn::MulAdd(weighted, hn::LoadU(d, matrix + b * stride + row), hn::LoadU(d, sum)),
                   d, sum);
      }
    }
  }
  std::array<double, 49> sums{};
  for (std::size_t a = 0; a < kColumns; ++a) {
    for (std::size_t b = a; b < kColumns; ++b) {
      float sum = hn::GetLane(hn::SumOfLanes(d, hn::LoadU(d, lanes[a * kColumns + b].data())));
      for (std::size_t row = whole; row < rows; ++row) {
        sum += weights[row] * matrix[a * stride + row] * matrix[b * stride + row];
      }
      sums[a * kColumns + b] = sum;
    }
  }
  return sums;
}

} // namespace
} // namespace HWY_NAMESPACE
} // namespace pcl::spherical_shadow::kernels
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace pcl::spherical_shadow::kernels {

HWY_EXPORT(sumWeightedSquaresImpl);

std::array<double, 49> sumWeightedSquares(const float* matrix, std::size_t rows, std::size_t stride,
                                          const float* weights)
{
  return HWY_DYNAMIC_DISPATCH(sumWeightedSquaresImpl)(matrix, rows, stride, weights);
}

} // namespace pcl::spherical_shadow::kernels
#endif
