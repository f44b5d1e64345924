#include <pcl/spherical_shadow/geometry.h>
#include <pcl/spherical_shadow/simulation/scenes.h>

#include <gtest/gtest.h>

namespace pcl::spherical_shadow::simulation {
namespace {

TEST(Simulation, RaysStopAtTheFirstSurface)
{
  const Scene scene = roadway();
  EXPECT_NEAR(scene.cast({0, 0, 1.8}, {0, 0, -1}), 1.8, 1e-12);
  EXPECT_NEAR(scene.cast({0, 0, 1.8}, {0, 1, 0}), 9.0, 1e-12);
  EXPECT_NEAR(scene.cast({3, 0, 1.8}, {0, 1, 0}), 5.0, 1e-12);
  EXPECT_TRUE(std::isinf(scene.cast({0, 0, 1.8}, {0, 0.6, 0.8})));
  EXPECT_NEAR(roundRoom().cast({0, 0, 1.8}, {0.6, 0.8, 0}), 10.0, 1e-12);
}

TEST(Simulation, TerrainPointsLieOnTheTerrain)
{
  const Scene scene = offRoad();
  const Scan scan = castScan(scene, vlp16(), offRoadPlacement(7));
  ASSERT_GT(scan.points.size(), 5000U);
  for (const std::array<float, 4>& point : scan.points) {
    const Eigen::Vector3d world =
        offRoadPlacement(7) * Eigen::Vector3d(point[0], point[1], point[2]);
    ASSERT_NEAR(world.z(), scene.terrain.heightAt(world.x(), world.y()), 1e-4);
  }
}

TEST(Simulation, NoiseIsSeededAndOfTheStatedKindAndSize)
{
  const Scan exact = castScan(roundRoom(), vlp16(), levelPlacement(0, 0));
  ASSERT_EQ(exact.points.size(), static_cast<std::size_t>(16 * vlp16().columns));
  for (const Noise::Kind kind : {Noise::Kind::Isotropic, Noise::Kind::AlongBeam}) {
    const Scan noisy = addNoise(exact, {kind, 0.05}, 1);
    EXPECT_EQ(noisy.points, addNoise(exact, {kind, 0.05}, 1).points);
    EXPECT_NE(noisy.points, addNoise(exact, {kind, 0.05}, 2).points);
    Eigen::Array2d along_and_across = Eigen::Array2d::Zero();
    for (std::size_t i = 0; i < exact.points.size(); ++i) {
      const Eigen::Vector3f point(exact.points[i].data());
      const Eigen::Vector3f error = Eigen::Vector3f(noisy.points[i].data()) - point;
      along_and_across += Eigen::Array2d(std::pow(error.dot(point.normalized()), 2),
                                         error.cross(point.normalized()).squaredNorm() / 2);
    }
    along_and_across = (along_and_across / static_cast<double>(exact.points.size())).sqrt();
    EXPECT_NEAR(along_and_across[0], 0.05, 0.001);
    EXPECT_NEAR(along_and_across[1], kind == Noise::Kind::Isotropic ? 0.05 : 0.0, 0.001);
  }
}

} // namespace
} // namespace pcl::spherical_shadow::simulation
