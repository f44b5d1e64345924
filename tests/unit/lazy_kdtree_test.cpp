#include "support/fixtures.h"

#include <future>

namespace pcl::spherical_shadow::testing {
namespace {

using LazyTree = LazyKdTree<PointXYZ>;

TEST(LazyKdTree, AlignDoesNotBuildItAndFitnessIsThatOfAnEagerTree)
{
  const Cloud::Ptr target = thinned(streetScan(0), 0.3);
  const Cloud::Ptr source = thinned(streetScan(1), 0.3);
  Icet eager;
  eager.setSearchMethodTarget(std::make_shared<search::KdTree<PointXYZ>>());
  alignClouds(eager, target, source);
  Icet lazy;
  alignClouds(lazy, target, source);
  const auto tree = std::dynamic_pointer_cast<LazyTree>(lazy.getSearchMethodTarget());
  EXPECT_FALSE(tree->isBuilt());
  EXPECT_EQ(tree->getInputCloud(), target);

  target->resize(10); // an eager tree would not notice
  EXPECT_EQ(lazy.getFitnessScore(), eager.getFitnessScore());
  EXPECT_TRUE(tree->isBuilt());
}

TEST(LazyKdTree, NearestPointsAreThoseOfPclsTreeInAnyOrder)
{
  const Cloud::Ptr target = streetScan(0);
  const Cloud::Ptr queries = moved(*streetScan(1), poseAt({3, -2, 1}, 20.0));
  std::shuffle(queries->begin(), queries->begin() + 3000, std::mt19937());
  search::KdTree<PointXYZ> eager;
  eager.setInputCloud(target);
  LazyTree lazy;
  lazy.setInputCloud(target);
  Indices indices;
  std::vector<float> expected;
  std::vector<float> found;
  for (std::size_t i = 0; i < 6000; ++i) {
    eager.nearestKSearch((*queries)[i], 1, indices, expected);
    lazy.nearestKSearch((*queries)[i], 1, indices, found);
    ASSERT_EQ(found, expected);
    const PointXYZ& nearest = target->at(static_cast<std::size_t>(indices[0]));
    ASSERT_FLOAT_EQ((nearest.getVector3fMap() - (*queries)[i].getVector3fMap()).squaredNorm(),
                    found[0]);
  }
}

TEST(LazyKdTree, NoNeighbourIsAnInfiniteDistance)
{
  LazyTree tree;
  const auto distance_to = [&](const PointXYZ& query) {
    Indices indices;
    std::vector<float> distances;
    tree.nearestKSearch(query, 1, indices, distances);
    return distances.at(0);
  };
  const float nan = std::numeric_limits<float>::quiet_NaN();
  EXPECT_TRUE(std::isinf(distance_to({1, 1, 1})));
  tree.setInputCloud(Cloud(3, 1, {1, 1, 3}).makeShared());
  EXPECT_EQ(distance_to({1, 1, 1}), 4.0F);
  EXPECT_TRUE(std::isinf(distance_to({nan, 1, 1})));
  tree.setInputCloud(Cloud(3, 1, {nan, 1, 3}).makeShared());
  EXPECT_TRUE(std::isinf(distance_to({1, 1, 1})));
}

TEST(LazyKdTree, FirstSearchesMayComeAtOnce)
{
  const Cloud::Ptr cloud = streetScan(0);
  LazyTree tree;
  tree.setInputCloud(cloud);
  const auto count_neighbours = [&] {
    Indices indices;
    std::vector<float> distances;
    return tree.radiusSearch(cloud->front(), 0.5, indices, distances);
  };
  std::future<int> other = std::async(std::launch::async, count_neighbours);
  const int found = count_neighbours();
  EXPECT_GT(found, 1);
  EXPECT_EQ(other.get(), found);
}

} // namespace
} // namespace pcl::spherical_shadow::testing
