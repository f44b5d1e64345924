#include <pcl/spherical_shadow/simulation/scene.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace pcl::spherical_shadow::simulation {
namespace {

constexpr double kMiss = std::numeric_limits<double>::infinity();

double firstHit(const Box& box, const Eigen::Vector3d& origin, const Eigen::Vector3d& direction)
{
  double enter = -kMiss;
  double leave = kMiss;
  for (int axis = 0; axis < 3; ++axis) {
    if (direction[axis] == 0.0) {
      if (origin[axis] < box.min[axis] || origin[axis] > box.max[axis]) {
        return kMiss;
      }
      continue;
    }
    const double to_min = (box.min[axis] - origin[axis]) / direction[axis];
    const double to_max = (box.max[axis] - origin[axis]) / direction[axis];
    enter = std::max(enter, std::min(to_min, to_max));
    leave = std::min(leave, std::max(to_min, to_max));
  }
  if (enter > leave || leave <= 0.0) {
    return kMiss;
  }
  return enter > 0.0 ? enter : leave;
}

double firstHit(const Cylinder& cylinder, const Eigen::Vector3d& origin,
                const Eigen::Vector3d& direction)
{
  const Eigen::Vector2d offset(origin.x() - cylinder.x, origin.y() - cylinder.y);
  const double a = direction.head<2>().squaredNorm();
  const double half_b = offset.dot(direction.head<2>());
  const double discriminant =
      half_b * half_b - a * (offset.squaredNorm() - cylinder.radius * cylinder.radius);
  if (a == 0.0 || discriminant < 0.0) {
    return kMiss;
  }
  for (const double side : {-1.0, 1.0}) {
    const double range = (-half_b + side * std::sqrt(discriminant)) / a;
    const double z = origin.z() + range * direction.z();
    if (range > 0.0 && z >= 0.0 && z <= cylinder.height) {
      return range;
    }
  }
  return kMiss;
}

double firstHit(const Tube& tube, const Eigen::Vector3d& origin, const Eigen::Vector3d& direction)
{
  const Eigen::Vector2d offset = origin.tail<2>() - Eigen::Vector2d(tube.y, tube.z);
  const double a = direction.tail<2>().squaredNorm();
  const double half_b = offset.dot(direction.tail<2>());
  const double inside = tube.radius * tube.radius - offset.squaredNorm();
  return a > 0.0 && inside > 0.0 ? (std::sqrt(half_b * half_b + a * inside) - half_b) / a : kMiss;
}

/// Each step goes as far as the terrain's greatest curvature proves to be free, so no crest is
/// skipped, and the steps close in on the surface quadratically.
double firstHit(const Terrain& terrain, const Eigen::Vector3d& origin,
                const Eigen::Vector3d& direction)
{
  constexpr double kOnSurface = 1e-9;
  double curvature = 1e-12;
  for (const Wave& wave : terrain.waves) {
    curvature +=
        std::abs(wave.amplitude) * std::pow(wave.kx * direction.x() + wave.ky * direction.y(), 2);
  }
  for (double range = 0.0;;) {
    const Eigen::Vector3d point = origin + range * direction;
    if (!(point.cwiseAbs().maxCoeff() < terrain.half_width)) {
      return kMiss;
    }
    double clearance = point.z();
    double climb = direction.z();
    for (const Wave& wave : terrain.waves) {
      const double angle = wave.kx * point.x() + wave.ky * point.y() + wave.phase;
      clearance -= wave.amplitude * std::sin(angle);
      climb -=
          wave.amplitude * std::cos(angle) * (wave.kx * direction.x() + wave.ky * direction.y());
    }
    if (clearance < kOnSurface) {
      return range;
    }
    range += (climb + std::sqrt(climb * climb + 2 * curvature * clearance)) / curvature;
  }
}

} // namespace

double Terrain::heightAt(double x, double y) const
{
  double height = 0.0;
  for (const Wave& wave : waves) {
    height += wave.amplitude * std::sin(wave.kx * x + wave.ky * y + wave.phase);
  }
  return height;
}

double Scene::cast(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction) const
{
  double range = firstHit(terrain, origin, direction);
  for (const Box& box : boxes) {
    range = std::min(range, firstHit(box, origin, direction));
  }
  for (const Cylinder& cylinder : cylinders) {
    range = std::min(range, firstHit(cylinder, origin, direction));
  }
  for (const Tube& tube : tubes) {
    range = std::min(range, firstHit(tube, origin, direction));
  }
  return range;
}

} // namespace pcl::spherical_shadow::simulation
