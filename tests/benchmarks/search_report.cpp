// The cost of the wide search on KITTI's drive, and its results beside PCL's features.
#include "benchmarks/fpfh_peer.h"
#include "support/real_cases.h"

#include <pcl/search/kdtree.h>
#include <pcl/spherical_shadow/matcher.h>

#include <fmt/format.h>

namespace pcl::spherical_shadow::testing {
namespace {

constexpr SearchRange kAnywhere{std::numeric_limits<double>::infinity(), kPi};

struct SearchTally {
  std::vector<double> trees;
  int right = 0;
  int wrong = 0;

  /// The reference is itself about 1% off.
  void add(const Case& pair, const tools::PeerResult& result)
  {
    search::KdTree<PointXYZ> tree;
    const tools::Stopwatch stopwatch;
    tree.setInputCloud(pair.source);
    trees.push_back(result.milliseconds / stopwatch.milliseconds());
    const PlainVector6 error = poseError(result.transform, pair.truth.matrix());
    const bool is_close =
        pair.has_truth && error.head<3>().norm() < 1.0 && error.tail<3>().norm() < 2 * kDegree;
    right += result.converged && is_close ? 1 : 0;
    wrong += result.converged && !is_close ? 1 : 0;
  }

  void print(const std::string& job)
  {
    std::sort(trees.begin(), trees.end());
    fmt::print("| {} | {} | {} | {} | {:.1f} |\n", job, trees.size(), right, wrong,
               trees[trees.size() / 2]);
  }
};

/// With `is_map`, the cases share one target, which is prepared and searched once beforehand.
void reportSearch(const std::string& job, const std::vector<Case>& cases,
                  const std::optional<SearchRange>& range, bool is_map = false)
{
  Matcher matcher;
  SolverOptions options;
  options.search_range = range;
  const auto align = [&](const Case& pair, bool with_target) {
    const tools::Stopwatch stopwatch;
    if (with_target) {
      matcher.setTarget({pointsOf(*pair.target), {}, {}, nullptr});
    }
    const Result result = matcher.align(pointsOf(*pair.source), pair.guess.matrix(), options);
    return tools::PeerResult{result.transform, result.converged(), stopwatch.milliseconds()};
  };
  align(cases[0], true);
  SearchTally tally;
  for (const Case& pair : cases) {
    tally.add(pair, align(pair, !is_map));
  }
  tally.print(job);
}

void reportPairs(const Recording& drive)
{
  std::vector<Case> off;
  std::vector<Case> elsewhere;
  std::vector<Case> apart;
  for (std::size_t index = 0; index < 15; ++index) {
    const Pose step = drive.between(index, index + 1);
    off.push_back(
        {"", drive.scans[index], drive.scans[index + 1], step, step * poseAt({6.0, 0.0, 0.0})});
    elsewhere.push_back(
        {"", drive.scans[index], recording("kitti-city").scans[index % 10], step, step, false});
    const Pose turn = poseAt(Eigen::Vector3d::Zero(), 100.0 * static_cast<double>(index));
    apart.push_back({"", drive.scans[index], moved(*drive.scans[2 * index + 1], turn),
                     drive.between(index, 2 * index + 1) * turn.inverse(), Pose::Identity()});
  }
  reportSearch("defaults, a guess 6 m off", off, std::nullopt);
  reportSearch("defaults, another place", elsewhere, std::nullopt);
  reportSearch("no guess, 2 to 30 m apart at any yaw", apart, kAnywhere);
  SearchTally features;
  for (const Case& pair : apart) {
    features.add(pair, alignWithFeatures(pair.target, pair.source, 0.5));
  }
  features.print("the same with FPFH, RANSAC and NDT");
}

void reportMaps(const Recording& drive)
{
  const Cloud::Ptr map = mapOf(drive, Pose::Identity());
  const auto report = [&](const std::string& job) {
    std::vector<Case> cases;
    for (std::size_t index = 1; index < drive.scans.size(); index += 6) {
      cases.push_back({"", map, drive.scans[index], drive.poses[index], Pose::Identity()});
    }
    reportSearch(job, cases, kAnywhere, true);
  };
  report("no guess, on the drive's map of 200 m");
  map->push_back({50000.0F, -50000.0F, 0.0F});
  report("with a stray point 70 km away");
  const Cloud::Ptr other_place = mapOf(recording("kitti-city"), Pose::Identity());
  for (int copy = 1; copy < 10; ++copy) {
    *map += *moved(*other_place, poseAt({200.0 * copy, 200.0, 0.0}, 37.0 * copy));
  }
  report("with nine copies of another place, over 2 km");
}

} // namespace
} // namespace pcl::spherical_shadow::testing

int main()
try {
  using namespace pcl::spherical_shadow::testing;
  if (dataFolder().empty()) {
    throw std::runtime_error("PCL_SPHERICAL_SHADOW_DATA must name the folder of real scans");
  }
  fmt::print("| job | runs | right | wrong | kd-tree builds |\n| --- | --: | --: | --: | --: |\n");
  reportPairs(recording("kitti-drive"));
  reportMaps(recording("kitti-drive"));
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
