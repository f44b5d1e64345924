#include "grid/wedge_ranges.h"

#include "kernels/parallel.h"

#include <utility>

namespace pcl::spherical_shadow {

void WedgeRanges::group(const PointView& points, const kernels::GridFrame& frame,
                        const kernels::WedgeLayout& layout, int threads)
{
  const auto slots = static_cast<std::size_t>(layout.count()) + 1;
  const Chunks chunks(points.size, std::max(kPointGrain, slots));
  wedges_.resize(points.size);
  ranges_.resize(points.size);
  by_wedge_.resize(points.size + kernels::kRangeSlack);
  points_.resize(points.size + 1);
  cursors_.assign(chunks.count() * slots, 0);
  starts_.resize(slots);
  parallelFor(chunks.count(), threads, [&](std::size_t chunk) {
    const std::size_t begin = chunks.begin(chunk);
    const std::size_t end = chunks.end(chunk);
    kernels::locateInWedges(points.slice(begin, end), frame, layout, wedges_.data() + begin,
                            ranges_.data() + begin);
    std::uint32_t* counts = &cursors_[chunk * slots];
    forEachInStreams(begin, end, [&](std::size_t i) { ++counts[wedges_[i]]; });
  });
  std::uint32_t total = 0;
  for (std::size_t wedge = 0; wedge < slots; ++wedge) {
    starts_[wedge] = total;
    for (std::size_t chunk = 0; chunk < chunks.count(); ++chunk) {
      total += std::exchange(cursors_[chunk * slots + wedge], total);
    }
  }
  parallelFor(chunks.count(), threads, [&](std::size_t chunk) {
    std::uint32_t* cursors = &cursors_[chunk * slots];
    forEachInStreams(chunks.begin(chunk), chunks.end(chunk), [&](std::size_t i) {
      const std::uint32_t place = cursors[wedges_[i]]++;
      by_wedge_[place] = ranges_[i];
      points_[place] = static_cast<std::uint32_t>(i);
    });
  });
}

} // namespace pcl::spherical_shadow
