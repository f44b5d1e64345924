// Both classes on a point type that PCL has never seen, without PCL_NO_PRECOMPILE.
#include <pcl/filters/spherical_shadow_filter.h>
#include <pcl/registration/icet.h>
#include <pcl/spherical_shadow/simulation/scenes.h>

#include <iostream>

// Like Autoware's, it lacks PCL's `data`.
struct DriverPoint {
  float x;
  float y;
  float z;
  double time;
  std::uint16_t ring;
};

// clang-format off
POINT_CLOUD_REGISTER_POINT_STRUCT(DriverPoint, // NOLINT: PCL's macro
  (float, x, x)(float, y, y)(float, z, z)(double, time, time)(std::uint16_t, ring, ring))
// clang-format on

int main()
{
  namespace sim = pcl::spherical_shadow::simulation;
  using Cloud = pcl::PointCloud<DriverPoint>;
  const auto scan = [](std::uint32_t frame) {
    const sim::Scan exact = sim::castScan(sim::roadway(), sim::hdl64e(),
                                          sim::roadwayPlacement(static_cast<int>(frame)));
    return sim::addNoise(exact, {}, frame).toCloud<Cloud>();
  };
  const Cloud::Ptr target = scan(0);
  const Cloud::Ptr source = scan(1);
  source->back().ring = 63;

  pcl::SphericalShadowFilter<DriverPoint> filter;
  filter.setInputCloud(target);
  Cloud kept;
  filter.filter(kept);

  pcl::ICETRegistration<DriverPoint> icet;
  icet.setUseNdtScore(true);
  icet.setInputTarget(target);
  icet.setInputSource(source);
  Cloud aligned;
  icet.align(aligned);

  const double advance = icet.getFinalTransformation()(0, 3);
  const double deviation = std::sqrt(icet.getCovariance()(0, 0));
  std::cout << "kept " << kept.size() << " points; moved " << advance << " +- " << deviation
            << " m\n";
  const bool filtered = !kept.empty() && kept.size() < target->size();
  const bool matched = icet.hasConverged() && std::abs(advance - 0.5) < 0.005 && deviation < 0.005;
  const double fitness = icet.getFitnessScore(1.0);
  const bool scored = fitness > 0.0 && fitness < 0.1 && icet.getTransformationProbability() > 1.0;
  return filtered && matched && scored && aligned.back().ring == 63 ? 0 : 1;
}
