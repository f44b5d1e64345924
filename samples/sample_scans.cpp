#include "sample_scans.h"

#include "io/scan.h"
#include "io/scan_list.h"
#include "match/pcl_cloud.h"

#include <pcl/spherical_shadow/simulation/scenes.h>

#include <iostream>
#include <optional>

namespace {

namespace sim = pcl::spherical_shadow::simulation;
namespace tools = pcl::spherical_shadow::tools;

SampleScans simulate(int frames)
{
  SampleScans scans;
  for (int frame = 0; frame < frames; ++frame) {
    const sim::Scan exact =
        sim::castScan(sim::street(), sim::hdl64e(), sim::streetPlacement(frame));
    const sim::Noise noise{sim::Noise::Kind::AlongBeam};
    scans.clouds.push_back(
        sim::addNoise(exact, noise, static_cast<std::uint32_t>(frame)).toCloud<Cloud>());
    scans.truth.emplace_back(
        (sim::streetPlacement(0).inverse() * sim::streetPlacement(frame)).matrix());
  }
  return scans;
}

SampleScans load(const std::vector<tools::Path>& paths)
{
  SampleScans scans;
  std::optional<Eigen::Vector3d> common_offset; // keeps UTM coordinates within float's precision
  for (const tools::Path& path : paths) {
    const tools::Scan scan = tools::loadScan(path);
    common_offset = common_offset.value_or(scan.offset);
    const Eigen::Vector3f shift = (scan.offset - *common_offset).cast<float>();
    const Cloud::Ptr cloud = tools::returnsOf(scan.view());
    if (cloud->empty()) {
      throw tools::InputError(path.string() + " has no point that is finite and not (0,0,0)");
    }
    for (pcl::PointXYZ& point : *cloud) {
      point.getVector3fMap() += shift;
    }
    cloud->sensor_origin_.head<3>() = scan.sensor.origin.cast<float>() + shift;
    cloud->sensor_orientation_ = Eigen::Quaternionf(scan.sensor.axes.cast<float>());
    scans.clouds.push_back(cloud);
  }
  return scans;
}

} // namespace

SampleScans loadOrSimulate(int argc, char** argv, std::size_t fewest, int simulated)
{
  if (argc < 2) {
    return simulate(simulated);
  }
  try {
    const std::vector<tools::Path> paths = tools::listScans({argv + 1, argv + argc});
    if (paths.size() < fewest) {
      throw tools::InputError("give at least " + std::to_string(fewest) +
                              " scans, or none for simulated ones");
    }
    return load(paths);
  } catch (const std::exception& error) {
    std::cerr << error.what() << '\n';
    std::exit(2);
  }
}
