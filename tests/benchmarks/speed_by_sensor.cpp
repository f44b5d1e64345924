// Times each job on each real recording, in builds of PCL's kd-tree on the raw target. The two are
// timed in turn, so that a machine's changing load cancels. Prints Markdown tables.
#include "benchmarks/speed_inputs.h"
#include "io/scan.h"
#include "io/scan_list.h"
#include "match/peer.h"

#include <pcl/registration/icet.h>
#include <pcl/spherical_shadow/odometry.h>

#include <fmt/format.h>

#include <numeric>

namespace pcl::spherical_shadow::testing {
namespace {

using Icet = ICETRegistration<PointXYZ>;
using Work = std::function<void()>;

constexpr std::size_t kCalls = 81;

double millisecondsOf(const Work& work)
{
  const tools::Stopwatch stopwatch;
  work();
  return stopwatch.milliseconds();
}

double medianOf(std::vector<double> values)
{
  std::sort(values.begin(), values.end());
  return values[values.size() / 2];
}

double treeMilliseconds(const Cloud::Ptr& cloud)
{
  search::KdTree<PointXYZ> tree;
  return millisecondsOf([&] { tree.setInputCloud(cloud); });
}

/// Infinite after a failure, whose time means nothing.
double timeMatch(Icet& icet, const Case& pair, bool with_target, bool with_fitness)
{
  static Cloud aligned;
  const tools::Stopwatch stopwatch;
  if (with_target) {
    icet.setInputTarget(pair.target);
  }
  icet.setInputSource(pair.source);
  icet.align(aligned, pair.guess.matrix().cast<float>());
  const bool good = icet.hasConverged() && (!with_fitness || icet.getFitnessScore() >= 0.0);
  return good ? stopwatch.milliseconds() : std::numeric_limits<double>::infinity();
}

/// The first scans of a recording. Where it has no poses, ICET's own stand in for the guesses.
Recording startOf(const std::string& name)
{
  Recording start = recording(name);
  start.scans.resize(std::min<std::size_t>(start.scans.size(), 10));
  Odometry odometry;
  for (std::size_t index = start.poses.size(); index < start.scans.size(); ++index) {
    start.poses.emplace_back(
        Eigen::Matrix4d(odometry.add({pointsOf(*start.scans[index])}, {}).pose.transform));
  }
  return start;
}

/// The median, over rounds through all the pairs, of a job's time over the kd-tree's.
double inTrees(const std::vector<Case>& raw, std::size_t calls,
               const std::function<double(std::size_t)>& job)
{
  std::vector<double> ratios;
  for (std::size_t call = 0; call < calls; ++call) {
    const double tree = treeMilliseconds(raw[call % raw.size()].target);
    ratios.push_back(job(call % raw.size()) / tree);
  }
  return medianOf(ratios);
}

double timePairs(const std::vector<Case>& raw, double leaf, bool with_fitness)
{
  std::vector<Case> pairs = raw;
  for (Case& pair : pairs) {
    pair.target = thinned(pair.target, leaf);
    pair.source = thinned(pair.source, leaf);
  }
  Icet icet;
  return inTrees(raw, with_fitness ? 9 : kCalls, [&](std::size_t index) {
    return timeMatch(icet, pairs[index], true, with_fitness);
  });
}

void reportRecording(const std::string& name)
{
  const Recording scans = startOf(name);
  Nudges nudges(0.3, 1.0);
  const std::vector<Case> raw = consecutivePairs(name, scans, nudges);
  Icet on_map;
  on_map.setInputTarget(mapOf(scans, Pose::Identity()));
  const double map_ratio = inTrees(raw, kCalls, [&](std::size_t index) {
    Case scan = raw[index];
    scan.source = thinned(scan.source, 0.5);
    scan.guess = scans.poses[index] * scan.guess;
    return timeMatch(on_map, scan, false, false);
  });
  const double ndt_ratio = inTrees(raw, 3, [&](std::size_t index) {
    return tools::alignWithNdt(pointsOf(*raw[index].target), pointsOf(*raw[index].source),
                               raw[index].guess.matrix(), {})
        .milliseconds;
  });
  fmt::print("| {} | {} | {:.2f} | {:.2f} | {:.2f} | {:.2f} | {:.2f} | {:.1f} | {:.0f} |\n", name,
             raw[0].target->size(), timePairs(raw, 0.0, false), timePairs(raw, 0.1, false),
             timePairs(raw, 0.25, false), timePairs(raw, 0.5, false), map_ratio,
             timePairs(raw, 0.0, true), ndt_ratio);
}

/// To add one tile and remove it again.
double swapMilliseconds(std::size_t map_points)
{
  const Cloud::Ptr tile = scansOnMap().front().target;
  Icet icet;
  for (std::size_t index = 0; index * tile->size() < map_points; ++index) {
    const std::div_t place = std::div(static_cast<int>(index), 12);
    icet.addTarget(moved(*tile, poseAt({300.0 * place.rem, 300.0 * place.quot, 0.0})), index);
  }
  const Cloud::Ptr extra = moved(*tile, poseAt({-300.0, 0.0, 0.0}));
  std::vector<double> times(15);
  std::generate(times.begin(), times.end(), [&] {
    return millisecondsOf([&] {
      icet.addTarget(extra, "extra");
      icet.removeTarget("extra");
    });
  });
  return medianOf(times);
}

/// The median ratio of the times on one thread and on two, which take turns.
double gainOfTwoThreads(const std::string& name)
{
  Nudges nudges(0.3, 1.0);
  const std::vector<Case> pairs = consecutivePairs(name, startOf(name), nudges);
  std::array<Icet, 2> matchers;
  matchers[1].setNumberOfThreads(2);
  const auto time_all = [&](Icet& icet) {
    return std::accumulate(pairs.begin(), pairs.end(), 0.0, [&](double sum, const Case& pair) {
      return sum + timeMatch(icet, pair, true, false);
    });
  };
  std::vector<double> ratios(41);
  std::generate(ratios.begin(), ratios.end(), [&] {
    const double alone = time_all(matchers[0]);
    return alone / time_all(matchers[1]);
  });
  return medianOf(ratios);
}

/// A scan's time is the median of several drives, or the slowest would be the machine's worst
/// moment.
void reportOdometry(const std::string& name, bool deskew, bool local_map)
{
  constexpr int kDrives = 5;
  const std::vector<tools::Path> paths = tools::listScans({(dataFolder() / name).string()});
  std::vector<std::vector<double>> ratios(paths.size());
  for (int drive = 0; drive < kDrives; ++drive) {
    Odometry odometry;
    for (std::size_t index = 0; index < paths.size(); ++index) {
      const tools::Scan scan = tools::loadScan(paths[index]);
      const OdometryInput input{scan.view(), {}, scan.times(false)};
      const double ours = millisecondsOf([&] { odometry.add(input, {{}, {}, deskew, local_map}); });
      ratios[index].push_back(ours / treeMilliseconds(loadCloud(paths[index])));
    }
  }
  std::vector<double> scans(paths.size());
  std::transform(ratios.begin(), ratios.end(), scans.begin(), medianOf);
  std::sort(scans.begin(), scans.end());
  fmt::print("| {}{} | {} | {:.2f} | {:.1f} |\n", name, deskew ? ", deskewed" : "",
             local_map ? "yes" : "no",
             std::accumulate(scans.begin(), scans.end(), 0.0) / static_cast<double>(scans.size()),
             scans[scans.size() * 99 / 100] / medianOf(scans));
}

} // namespace
} // namespace pcl::spherical_shadow::testing

int main()
try {
  using namespace pcl::spherical_shadow::testing;
  if (dataFolder().empty()) {
    throw std::runtime_error("PCL_SPHERICAL_SHADOW_DATA must name the folder of real scans");
  }
  fmt::print(
      "| recording | points | raw | 0.1 m | 0.25 m | 0.5 m | on a map | with fitness | NDT |\n"
      "| --- | --: | --: | --: | --: | --: | --: | --: | --: |\n");
  for (const char* name : {"kitti-city", "kitti-pair", "kitti-drive", "apollo-pair", "swept-car",
                           "parked-64", "ouster-street", "hdl32-pair", "mulran-campus",
                           "vlp16-corridor", "parked-vlp16", "pcl-room"}) {
    reportRecording(name);
  }
  fmt::print("\n| odometry | local map | mean | 99th percentile over median |\n| --- | --- | --: | "
             "--: |\n");
  for (const std::string name :
       {"kitti-drive", "swept-car", "mulran-campus", "vlp16-corridor", "mid360-alley"}) {
    reportOdometry(name, name == "swept-car", false);
    reportOdometry(name, name == "swept-car", true);
  }
  fmt::print("\nTwo threads against one, on kitti-city: {:.2f}\n", gainOfTwoThreads("kitti-city"));
  fmt::print("\nSwapping a tile in a map of 10 million points, over 1 million: {:.2f}\n",
             swapMilliseconds(10'000'000) / swapMilliseconds(1'000'000));
  return 0;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
