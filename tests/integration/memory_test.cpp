// Counts what goes through operator new, so it is a program of its own.
#include "support/fixtures.h"
#include "support/simulated_sweeps.h"

#include <atomic>
#include <malloc.h>

namespace {

struct Heap {
  std::atomic<std::size_t> in_use = 0;
  std::atomic<std::size_t> peak = 0;
  std::atomic<std::size_t> requested = 0;
  std::atomic<std::int64_t> requests_before_failure = -1; // only that one fails
} heap;

} // namespace

[[gnu::noinline]] void* operator new(std::size_t size)
{
  void* block = heap.requests_before_failure-- == 0 ? nullptr : std::malloc(size);
  if (block == nullptr) {
    throw std::bad_alloc();
  }
  heap.requested += size;
  heap.in_use += malloc_usable_size(block);
  heap.peak = std::max(heap.peak.load(), heap.in_use.load());
  return block;
}

[[gnu::noinline]] void operator delete(void* block) noexcept
{
  heap.in_use -= malloc_usable_size(block);
  std::free(block);
}

void operator delete(void* block, std::size_t /*size*/) noexcept { operator delete(block); }

namespace pcl::spherical_shadow::testing {
namespace {

/// The peak, in bytes for each point of both clouds. A repeat must ask for far less.
double workingMemory(const Cloud::Ptr& target, const Cloud::Ptr& source)
{
  const std::size_t before = heap.peak = heap.in_use.load();
  Icet icet;
  alignClouds(icet, target, source);
  EXPECT_TRUE(icet.hasConverged());
  const std::size_t peak = heap.peak - before;
  heap.requested = 0;
  alignClouds(icet, target, source);
  EXPECT_LT(heap.requested.load(), peak / 4);
  const double per_point =
      static_cast<double>(peak) / static_cast<double>(target->size() + source->size());
  std::cout << target->size() << " and " << source->size() << " points: " << per_point
            << " bytes a point\n";
  return per_point;
}

TEST(Memory, StaysUnder64BytesAPointAndIsReused)
{
  const Cloud::Ptr target = streetScan(0);
  const Cloud::Ptr source = streetScan(1);
  const double for_pair = workingMemory(target, source);
  EXPECT_LT(for_pair, 64.0);

  const auto tenfold = [](int frame) {
    simulation::Lidar lidar = simulation::hdl64e();
    lidar.columns *= 10;
    return simulation::addNoise(simulation::castScan(simulation::street(), lidar,
                                                     simulation::streetPlacement(frame)),
                                {}, static_cast<std::uint32_t>(frame))
        .toCloud<Cloud>();
  };
  EXPECT_LT(workingMemory(tenfold(0), tenfold(1)), 1.2 * for_pair);
}

TEST(Memory, StaysUnder64BytesAPointForAMap)
{
  const Cloud::Ptr tile = thinned(streetScan(0), 0.2);
  const auto map = std::make_shared<Cloud>();
  for (int index = 0; index < 40; ++index) {
    *map += *moved(*tile, poseAt({0.0, 100.0 * index, 0.0}));
  }
  EXPECT_LT(workingMemory(map, thinned(streetScan(1), 0.5)), 64.0);
}

TEST(Memory, StaysUnder64BytesAPointForSixteenBeams)
{
  const Cloud::Ptr target = walker().instant(0).toCloud<Cloud>();
  EXPECT_LT(workingMemory(target, walker().instant(1).toCloud<Cloud>()), 64.0);
}

TEST(Memory, RunningOutOnAnyThreadThrowsAndLeavesTheMatcherUsable)
{
  const Cloud::Ptr target = walker().instant(0).toCloud<Cloud>();
  const Cloud::Ptr source = walker().instant(1).toCloud<Cloud>();
  SolverOptions options;
  options.threads = 2;
  const auto align = [&](Matcher& matcher) {
    matcher.setTarget({pointsOf(*target), {}, {}, nullptr}, options.threads);
    return matcher.align(pointsOf(*source), PlainMatrix4::Identity(), options).transform;
  };
  Matcher undisturbed;
  heap.requests_before_failure = -1;
  const PlainMatrix4 expected = align(undisturbed);
  const std::int64_t requests = -heap.requests_before_failure;
  int failures = 0;
  for (std::int64_t failing = 0; failing < requests; failing += 1 + requests / 150) {
    Matcher matcher;
    heap.requests_before_failure = failing;
    try {
      align(matcher);
    } catch (const std::bad_alloc&) {
      ++failures;
    }
    heap.requests_before_failure = -1;
    ASSERT_EQ(align(matcher), expected) << failing;
  }
  EXPECT_GT(failures, 50);
}

TEST(Memory, OfTheOdometryIsFlatOver2000Scans)
{
  Traveller sparse = car();
  sparse.lidar = simulation::vlp16();
  sparse.lidar.columns /= 4;
  Odometry odometry;
  std::array<std::size_t, 2> most{}; // in the first and the second thousand
  int failures = 0;
  for (int frame = 0; frame < 2000; ++frame) {
    const simulation::Scan sweep = sparse.sweep(frame);
    failures +=
        odometry.add({sweep.view(), {}, {sweep.times}}, {{}, {}, true, true}).match.converged() ? 0
                                                                                                : 1;
    std::size_t& half = most[frame < 1000 ? 0 : 1];
    half = std::max(half, heap.in_use.load());
  }
  EXPECT_LT(failures, 20);
  EXPECT_LT(most[1], most[0] + most[0] / 10);
}

} // namespace
} // namespace pcl::spherical_shadow::testing
