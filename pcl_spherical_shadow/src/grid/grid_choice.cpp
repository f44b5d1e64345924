#include "grid/grid_choice.h"

#include <Eigen/Eigenvalues>

namespace pcl::spherical_shadow {
namespace {

/// The points on planes, by the way they face: n.Mn of them face along n, and the trace counts all.
template <typename Predicate>
Eigen::Matrix3d pointsOnPlanes(const std::vector<Patch>& patches, const Predicate& counts)
{
  Eigen::Matrix3d points = Eigen::Matrix3d::Zero();
  for (const Patch& patch : patches) {
    if (patch.isPlane() && counts(patch)) {
      points += patch.count * patch.normal() * patch.normal().transpose();
    }
  }
  return points;
}

Eigen::Matrix3d pointsOnPlanes(const std::vector<Patch>& patches)
{
  return pointsOnPlanes(patches, [](const Patch&) { return true; });
}

} // namespace

bool isDense(const Sample& cloud)
{
  constexpr double kFewestReturns = 32000.0;
  return cloud.returns() > kFewestReturns;
}

bool mayBeOneScan(const Eigen::Vector3d& sensor, const Sample& cloud)
{
  constexpr double kMostReturns = 4e6;
  constexpr double kFarthestInRadii = 8.0;
  return cloud.returns() <= kMostReturns &&
         (sensor - cloud.centre).norm() < kFarthestInRadii * cloud.radius;
}

bool couldBeSeenFrom(const Eigen::Vector3d& sensor, const CartesianGrid& cubes)
{
  constexpr double kMostEdgeOn = 0.2;
  // Any level will do: small cubes may hold only single scan lines, and large ones only far ground.
  return std::any_of(
      cubes.levels().begin(), cubes.levels().end() - 1, [&](const CartesianGrid::Level& level) {
        const auto is_edge_on = [&](const Patch& patch) { return patch.isEdgeOnFrom(sensor); };
        return pointsOnPlanes(level.patches, is_edge_on).trace() <
               kMostEdgeOn * pointsOnPlanes(level.patches).trace();
      });
}

bool wedgesServe(const SphericalGrid& wedges, const std::vector<Patch>& cubes, const Sample& cloud)
{
  constexpr double kSineOfHighestElevation = 0.8; // wedges are slivers near the poles
  constexpr std::size_t kFewestVoxels = 120;
  constexpr double kLeastShareOfScan = 0.42;
  constexpr double kLeastShareOfCubes = 0.8;
  constexpr double kLeastShareInAnyDirection = 0.5;
  constexpr double kNegligibleShare = 0.02;
  const SensorFrame& sensor = wedges.sensor();
  const Eigen::Matrix3d in_wedges = pointsOnPlanes(wedges.patches(), [&](const Patch& patch) {
    return std::abs(sensor.axes.col(2).dot((patch.mean - sensor.origin).normalized())) <
           kSineOfHighestElevation;
  });
  const Eigen::Matrix3d in_cubes = pointsOnPlanes(cubes) * cloud.stands_for;
  const Eigen::Matrix3d negligible =
      kNegligibleShare * cloud.returns() * Eigen::Matrix3d::Identity();
  const Eigen::Matrix3d surplus =
      in_wedges + negligible - kLeastShareInAnyDirection * (in_cubes + negligible);
  return wedges.patches().size() >= kFewestVoxels &&
         in_wedges.trace() > kLeastShareOfScan * cloud.returns() &&
         in_wedges.trace() > kLeastShareOfCubes * in_cubes.trace() &&
         surplus.llt().info() == Eigen::Success;
}

} // namespace pcl::spherical_shadow
