#pragma once

#include <pcl/spherical_shadow/point_view.h>
#include <pcl/spherical_shadow/simulation/scene.h>

#include <Eigen/Geometry>

#include <array>
#include <cstdint>
#include <functional>
#include <vector>

namespace pcl::spherical_shadow::simulation {

/** \brief Takes the sensor's frame into the scene's. */
using Placement = Eigen::Transform<double, 3, Eigen::Isometry, Eigen::DontAlign>;

/** \brief The sensor's placement at any time, in seconds. */
using Route = std::function<Placement(double)>;

/** \brief A spinning lidar with evenly spaced beams. */
struct Lidar {
  int beams = 0;
  double lowest_elevation = 0.0;
  double highest_elevation = 0.0;
  int columns = 0;
  double max_range = 0.0;
};

Lidar hdl64e();
Lidar vlp16();

/** \brief Unit directions in the sensor's frame, for any pattern of beams. */
using Beams = std::vector<Eigen::Vector3d>;

Beams beamsOf(const Lidar& lidar);

struct Noise {
  enum class Kind { Isotropic, AlongBeam };

  Kind kind = Kind::Isotropic;
  double deviation = 0.02;
};

/** \brief Returns in the sensor's frame, beam after beam. */
struct Scan {
  PackedPoints points;
  /** \brief In seconds, for each point of a sweep. Empty for a scan taken in an instant. */
  std::vector<double> times = {};

  PointView view() const { return viewOf(points); }

  /** \brief As a pcl::PointCloud of any point type. */
  template <typename Cloud>
  typename Cloud::Ptr toCloud() const
  {
    typename Cloud::Ptr cloud(new Cloud);
    cloud->resize(points.size());
    for (std::size_t i = 0; i < points.size(); ++i) {
      (*cloud)[i].x = points[i][0];
      (*cloud)[i].y = points[i][1];
      (*cloud)[i].z = points[i][2];
    }
    return cloud;
  }
};

/** \brief A scan taken in an instant, without noise. */
Scan castScan(const Scene& scene, const Lidar& lidar, const Placement& placement);
Scan castScan(const Scene& scene, const Beams& beams, double max_range, const Placement& placement);

inline constexpr double kSweepSeconds = 0.1;

/** \brief One turn of a moving lidar, whose middle instant is `time`. As from a driver, each point
 * is in the frame that the sensor had when it took that point. */
Scan castSweep(const Scene& scene, const Lidar& lidar, const Route& route, double time);

/** \brief The same seed gives the same noise with every standard library. */
Scan addNoise(Scan scan, const Noise& noise, std::uint32_t seed);

} // namespace pcl::spherical_shadow::simulation
