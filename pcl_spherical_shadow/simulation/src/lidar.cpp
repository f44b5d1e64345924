#include <pcl/spherical_shadow/geometry.h>
#include <pcl/spherical_shadow/simulation/lidar.h>

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

namespace pcl::spherical_shadow::simulation {

namespace {

/// The part of a scene that lies at each bearing from a place, so that a beam tests few objects.
class SceneByBearing {
public:
  /// For beams that start within `margin` of `place`.
  SceneByBearing(const Scene& scene, const Eigen::Vector3d& place, double margin)
      : parts_(kBearings, Scene{{}, {}, scene.terrain, scene.tubes})
  {
    const auto each_part = [&](Eigen::AlignedBox2d footprint, const auto& add) {
      footprint.min().array() -= margin + place.head<2>().array();
      footprint.max().array() += margin - place.head<2>().array();
      const auto [first, last] = bearingsOf(footprint);
      for (int bearing = first; bearing <= last; ++bearing) {
        add(parts_[wrapped(bearing)]);
      }
    };
    for (const Box& box : scene.boxes) {
      each_part({box.min.head<2>(), box.max.head<2>()},
                [&](Scene& part) { part.boxes.push_back(box); });
    }
    for (const Cylinder& cylinder : scene.cylinders) {
      const Eigen::Array2d axis(cylinder.x, cylinder.y);
      each_part({(axis - cylinder.radius).matrix(), (axis + cylinder.radius).matrix()},
                [&](Scene& part) { part.cylinders.push_back(cylinder); });
    }
  }

  double cast(const Placement& placement, const Eigen::Vector3d& beam) const
  {
    const Eigen::Vector3d direction = placement.linear() * beam;
    return parts_[wrapped(bearingOf(std::atan2(direction.y(), direction.x())))].cast(
        placement.translation(), direction);
  }

private:
  static constexpr int kBearings = 360;

  static int bearingOf(double angle)
  {
    return static_cast<int>(std::floor(angle * kBearings / (2 * kPi)));
  }
  static std::size_t wrapped(int bearing) { return (bearing + 2 * kBearings) % kBearings; }

  static std::pair<int, int> bearingsOf(const Eigen::AlignedBox2d& footprint)
  {
    if (footprint.contains(Eigen::Vector2d::Zero())) {
      return {0, kBearings - 1};
    }
    const double middle = std::atan2(footprint.center().y(), footprint.center().x());
    Eigen::Array4d angles;
    for (int index = 0; index < 4; ++index) {
      const Eigen::Vector2d corner =
          footprint.corner(static_cast<Eigen::AlignedBox2d::CornerType>(index));
      angles[index] = middle + std::remainder(std::atan2(corner.y(), corner.x()) - middle, 2 * kPi);
    }
    return {bearingOf(angles.minCoeff()) - 1, bearingOf(angles.maxCoeff()) + 1};
  }

  std::vector<Scene> parts_;
};

bool addReturn(const Eigen::Vector3d& beam, double range, double max_range, Scan& scan)
{
  if (range <= max_range) {
    const Eigen::Vector3f point = (range * beam).cast<float>();
    scan.points.push_back({point.x(), point.y(), point.z(), 1.0F});
  }
  return range <= max_range;
}

} // namespace

Lidar hdl64e() { return {64, -24.8 * kDegree, 2.0 * kDegree, 2000, 120.0}; }

Lidar vlp16() { return {16, -15.0 * kDegree, 15.0 * kDegree, 1800, 100.0}; }

Beams beamsOf(const Lidar& lidar)
{
  const double beam_spacing =
      (lidar.highest_elevation - lidar.lowest_elevation) / std::max(1, lidar.beams - 1);
  Beams beams;
  for (int beam = 0; beam < lidar.beams; ++beam) {
    const double elevation = lidar.lowest_elevation + beam * beam_spacing;
    for (int column = 0; column < lidar.columns; ++column) {
      const double azimuth = -kPi + 2 * kPi * (column + 0.5) / lidar.columns;
      beams.emplace_back(std::cos(elevation) * std::cos(azimuth),
                         std::cos(elevation) * std::sin(azimuth), std::sin(elevation));
    }
  }
  return beams;
}

Scan castScan(const Scene& scene, const Lidar& lidar, const Placement& placement)
{
  return castScan(scene, beamsOf(lidar), lidar.max_range, placement);
}

Scan castScan(const Scene& scene, const Beams& beams, double max_range, const Placement& placement)
{
  const SceneByBearing nearby(scene, placement.translation(), 0.0);
  Scan scan;
  for (const Eigen::Vector3d& beam : beams) {
    addReturn(beam, nearby.cast(placement, beam), max_range, scan);
  }
  return scan;
}

Scan castSweep(const Scene& scene, const Lidar& lidar, const Route& route, double time)
{
  const Eigen::Vector3d middle = route(time).translation();
  std::vector<double> times;
  std::vector<Placement> placements;
  double stray = 0.0;
  for (int column = 0; column < lidar.columns; ++column) {
    times.push_back(time + kSweepSeconds * ((column + 0.5) / lidar.columns - 0.5));
    placements.push_back(route(times.back()));
    stray = std::max(stray, (placements.back().translation() - middle).norm());
  }
  const SceneByBearing nearby(scene, middle, stray);
  const Beams beams = beamsOf(lidar);
  Scan scan;
  for (std::size_t index = 0; index < beams.size(); ++index) {
    const std::size_t column = index % times.size();
    if (addReturn(beams[index], nearby.cast(placements[column], beams[index]), lidar.max_range,
                  scan)) {
      scan.times.push_back(times[column]);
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
