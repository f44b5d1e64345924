#include "cli/grid_flags.h"
#include "cli/progress.h"
#include "io/cloud_file.h"
#include "io/text.h"
#include "match/merged_map.h"
#include "plot/plots.h"
#include "report/report.h"

#include <fmt/format.h>

namespace pcl::spherical_shadow::tools {
namespace {

struct Job {
  MatchSettings settings;
  bool json = false;
  Path aligned;
  Path trajectory;
  std::optional<bool> as_tum;
  Path covariances;
  Path map;
  double map_leaf = 0.1;
  Path plot;
};

void addOutputFlags(Program& program, Job& job)
{
  program.addFlag("json", job.json, "print one JSON object in place of text");
  program.addFlag("compare", job.settings.with_ndt, "run pcl::NDT beside each match");
  program.addFile("output,o", job.aligned, "save a pair's aligned source, with all its fields");
  program.addFile("trajectory", job.trajectory, "save each scan's pose in the first scan's frame");
  program.addText("format", "NAME", "of the trajectory: kitti, or tum (the default for *.tum)",
                  [&job](const std::string& text) {
                    if (lowercase(text) != "kitti" && lowercase(text) != "tum") {
                      throw InputError(quote(text) + " is neither kitti nor tum");
                    }
                    job.as_tum = lowercase(text) == "tum";
                  });
  program.addFile("covariances", job.covariances, "save each step's status and covariance as CSV");
  program.addFile("map", job.map, "save the merged scans");
  program.addLength("map-leaf", job.map_leaf, "thin the map to this spacing; 0 keeps all (0.1)");
  program.addFile("plot", job.plot, "save an SVG picture of the pair or the trajectory");
}

void checkJob(const Job& job, const Arguments& arguments, const std::vector<Path>& scans)
{
  if (scans.size() < 2) {
    throw InputError("two or more scans are needed; see --help");
  }
  if (scans.size() > 2 && !job.aligned.empty()) {
    throw InputError("--output is for a pair; --map saves a sequence");
  }
  if (job.map_leaf < 0.0) {
    throw InputError("--map-leaf must not be negative");
  }
  checkCloudExtension(job.aligned);
  checkCloudExtension(job.map);
  checkPlotExtension(job.plot);
  std::vector<Path> inputs = scans;
  inputs.push_back(job.settings.guess_file);
  for (const std::string& argument : arguments) {
    if (argument.rfind('@', 0) == 0) {
      inputs.emplace_back(argument.substr(1));
    }
  }
  checkOutputs({job.aligned, job.trajectory, job.covariances, job.map, job.plot}, inputs);
}

void addScan(const std::shared_ptr<const Scan>& scan, const Job& job, Odometry& odometry,
             MergedMap& map)
{
  odometry.add(scan);
  const Step& step = odometry.steps().back();
  if (step.succeeded() && !job.map.empty()) {
    map.add(scan->table, step.pose.transform);
  }
}

void saveTrajectoryAndMap(const Job& job, const std::vector<Step>& steps, const MergedMap& map)
{
  if (!job.trajectory.empty()) {
    const bool as_tum = job.as_tum.value_or(extensionOf(job.trajectory) == ".tum");
    writeFile(job.trajectory, as_tum ? trajectoryAsTum(steps) : trajectoryAsKitti(steps));
  }
  if (!job.covariances.empty()) {
    writeFile(job.covariances, covariancesAsCsv(steps));
  }
  if (map.table()) {
    writeFile(job.map, formatCloud(*map.table(), job.map));
  }
}

ExitCode runPair(const Job& job, const std::vector<Path>& scans)
{
  const auto target = std::make_shared<const Scan>(loadScan(scans[0]));
  const auto source = std::make_shared<const Scan>(loadScan(scans[1]));
  Odometry odometry(job.settings);
  MergedMap map(job.map_leaf);
  addScan(target, job, odometry, map);
  addScan(source, job, odometry, map);
  const Step& step = odometry.steps().back();
  const Result& result = step.match.result;
  if (job.json) {
    fmt::print("{}", pairAsJson(step));
  }
  if (isBadInput(result.status)) {
    throw InputError(fmt::format("cannot align {} to {}: {}", scans[1].string(), scans[0].string(),
                                 result.message));
  }
  if (!job.json) {
    fmt::print("{}", describePair(step.match));
  }
  saveTrajectoryAndMap(job, odometry.steps(), map);
  if (!job.plot.empty()) {
    writeFile(job.plot, plotPair(*target, *source, job.settings.guess, step.match));
  }
  if (!job.aligned.empty() && result.converged()) {
    writeFile(job.aligned, formatCloud(transformed(source->table, result.transform), job.aligned));
  } else if (!job.aligned.empty()) {
    fmt::print(stderr, "{} was not written, as the match failed\n", job.aligned.string());
  }
  return result.converged() ? ExitCode::Success : ExitCode::FailedMatch;
}

ExitCode runSequence(const Job& job, const std::vector<Path>& scans)
{
  Odometry odometry(job.settings);
  MergedMap map(job.map_leaf);
  Progress progress("aligning", scans.size());
  ExitCode code = ExitCode::Success;
  std::size_t matched = 0;
  for (const Path& path : scans) {
    std::shared_ptr<const Scan> scan;
    try {
      scan = std::make_shared<const Scan>(loadScan(path));
    } catch (const InputError& error) {
      odometry.addUnreadable(path, error.what());
    }
    if (scan) {
      addScan(scan, job, odometry, map);
    }
    const Step& step = odometry.steps().back();
    const Result& result = step.match.result;
    progress.hide();
    if (result.status == Status::InvalidParameter || result.status == Status::InvalidGuess) {
      throw InputError(result.message); // every step would fail alike
    }
    if (!job.json) {
      fmt::print("{}", describeStep(odometry.steps().size() - 1, step));
      std::fflush(stdout);
    }
    matched += step.target.empty() ? 0U : 1U;
    if (!step.succeeded()) {
      code = std::max(code, isBadInput(result.status) ? ExitCode::BadInput : ExitCode::FailedMatch);
    }
    progress.advance();
  }
  progress.hide();
  const std::vector<Step>& steps = odometry.steps();
  if (job.json) {
    fmt::print("{}", sequenceAsJson(steps));
  }
  if (matched == 0) {
    throw InputError("fewer than two of the scans could be read");
  }
  saveTrajectoryAndMap(job, steps, map);
  if (!job.plot.empty()) {
    writeFile(job.plot, plotTrajectory(steps));
  }
  for (const Step& step : steps) {
    if (!step.succeeded()) {
      fmt::print(stderr, "pcl_icet: {} failed: {}\n", step.source.string(),
                 step.match.result.message);
    }
  }
  return code;
}

} // namespace
} // namespace pcl::spherical_shadow::tools

int main(int argc, char** argv)
{
  using namespace pcl::spherical_shadow::tools;
  Program program{"pcl_icet",
                  "TARGET SOURCE [MORE...] | FOLDER | @LIST\n\n"
                  "Aligns each lidar scan to the one before it, and predicts the error.\n"
                  "Reads PCD, PLY, KITTI .bin, XYZ and CSV files.\n"
                  "Exit code: 0 converged, 1 a match failed, 2 bad input."};
  Job job;
  addOutputFlags(program, job);
  addMatchFlags(program, job.settings);
  return program.run(argc, argv, [&job](const Arguments& arguments) {
    const std::vector<Path> scans = listScans(arguments);
    checkJob(job, arguments, scans);
    return scans.size() == 2 ? runPair(job, scans) : runSequence(job, scans);
  });
}
