#include "support/fixtures.h"

#include <future>

namespace pcl::spherical_shadow::testing {
namespace {

using PoseAndCovariance = std::pair<Eigen::Matrix4d, Icet::Matrix6d>;

PoseAndCovariance alignOnThreads(const Cloud::Ptr& target, const Cloud::Ptr& source,
                                 unsigned int threads)
{
  ICETRegistration<PointXYZ, PointXYZ, double> icet;
  icet.setNumberOfThreads(threads);
  icet.setInputTarget(target);
  icet.setInputSource(source);
  Cloud aligned;
  icet.align(aligned);
  EXPECT_TRUE(icet.hasConverged());
  return {icet.getFinalTransformation(), icet.getCovariance()};
}

TEST(Threads, DoNotChangeABitOfTheResult)
{
  for (const double leaf : {0.0, 0.2}) { // one for each grid
    const Cloud::Ptr target = thinned(streetScan(0), leaf);
    const Cloud::Ptr source = thinned(streetScan(1), leaf);
    const PoseAndCovariance expected = alignOnThreads(target, source, 1);
    for (const unsigned int threads : {1U, 2U, 3U, 0U, 100000U}) {
      EXPECT_EQ(alignOnThreads(target, source, threads), expected) << threads;
    }
  }
}

TEST(Threads, SeparateObjectsRunSideBySide)
{
  const Cloud::Ptr target = streetScan(0);
  const Cloud::Ptr source = streetScan(1);
  const PoseAndCovariance expected = alignOnThreads(target, source, 1);
  std::vector<std::future<PoseAndCovariance>> results;
  for (unsigned int object = 0; object < 6; ++object) {
    results.push_back(
        std::async(std::launch::async, alignOnThreads, target, source, 1 + object % 2));
  }
  for (std::future<PoseAndCovariance>& result : results) {
    EXPECT_EQ(result.get(), expected);
  }
}

} // namespace
} // namespace pcl::spherical_shadow::testing
