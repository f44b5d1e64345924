#include <pcl/spherical_shadow/geometry.h>
#include <pcl/spherical_shadow/simulation/lidar.h>

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

namespace pcl::spherical_shadow::simulation {

Lidar hdl64e() { return {64, -24.8 * kDegree, 2.0 * kDegree, 2000, 120.0}; }

Lidar vlp16() { return {16, -15.0 * kDegree, 15.0 * kDegree, 1800, 100.0}; }

Scan castScan(const Scene& scene, const Lidar& lidar, const Placement& placement)
{
  const double beam_spacing =
      (lidar.highest_elevation - lidar.lowest_elevation) / std::max(1, lidar.beams - 1);
  Scan scan;
  for (int beam = 0; beam < lidar.beams; ++beam) {
    const double elevation = lidar.lowest_elevation + beam * beam_spacing;
    for (int column = 0; column < lidar.columns; ++column) {
      const double azimuth = -kPi + 2 * kPi * (column + 0.5) / lidar.columns;
      const Eigen::Vector3d direction(std::cos(elevation) * std::cos(azimuth),
                                      std::cos(elevation) * std::sin(azimuth), std::sin(elevation));
      const double range = scene.cast(placement.translation(), placement.linear() * direction);
      if (range <= lidar.max_range) {
        const Eigen::Vector3f point = (range * direction).cast<float>();
        scan.points.push_back({point.x(), point.y(), point.z(), 1.0F});
      }
    }
  }
  return scan;
}

Scan addNoise(Scan scan, const Noise& noise, std::uint32_t seed)
{
  boost::random::mt19937 engine(seed);
  boost::random::normal_distribution<double> gaussian(0.0, noise.deviation);
  for (std::array<float, 4>& stored : scan.points) {
    Eigen::Map<Eigen::Vector3f> point(stored.data());
    if (noise.kind == Noise::Kind::AlongBeam) {
      point += static_cast<float>(gaussian(engine)) * point.normalized();
      continue;
    }
    for (int axis = 0; axis < 3; ++axis) {
      point[axis] += static_cast<float>(gaussian(engine));
    }
  }
  return scan;
}

} // namespace pcl::spherical_shadow::simulation
