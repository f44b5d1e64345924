#include "cli/grid_flags.h"
#include "cli/outputs.h"
#include "cli/progress.h"
#include "io/cloud_file.h"
#include "io/text.h"
#include "io/trajectory_input.h"
#include "match/merged_map.h"
#include "plot/plots.h"
#include "report/report.h"

#include <fmt/format.h>

#include <csignal>

namespace pcl::spherical_shadow::tools {
namespace {

struct Job {
  MatchSettings settings;
  Selection selection;
  bool json = false;
  Path aligned;
  Path trajectory;
  std::optional<bool> as_tum;
  Path covariances;
  Path map;
  double map_leaf = 0.1;
  Path plot;
  Path reference_file;
  Path times_file;

  std::vector<Path> scans;
  std::vector<PlainMatrix4> reference;
  std::vector<std::string> times;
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
  program.addFile("times", job.times_file, "each scan's time in seconds, one to a line, for tum");
  program.addFile("reference", job.reference_file, "true poses, as kitti or tum, to measure drift");
  program.addFile("covariances", job.covariances, "save each step's status and covariance as CSV");
  program.addFile("map", job.map, "save the merged scans");
  program.addLength("map-leaf", job.map_leaf, "thin the map to this spacing; 0 keeps all (0.1)");
  program.addFile("plot", job.plot, "save an SVG picture of the pair or the trajectory");
}

void prepare(Job& job, const Arguments& arguments)
{
  const std::vector<Path> all = listScans(arguments);
  job.scans = job.selection.of(all);
  if (job.scans.size() < 2) {
    throw InputError("two or more scans are needed; see --help");
  }
  if (job.scans.size() > 2 && !job.aligned.empty()) {
    throw InputError("--output is for a pair; --map saves a sequence");
  }
  if (job.map_leaf < 0.0) {
    throw InputError("--map-leaf must not be negative");
  }
  checkCloudExtension(job.aligned);
  checkCloudExtension(job.map);
  checkPlotExtension(job.plot);
  std::vector<Path> inputs = all;
  inputs.insert(inputs.end(), {job.settings.guess_file, job.reference_file, job.times_file});
  for (const std::string& argument : arguments) {
    if (argument.rfind('@', 0) == 0) {
      inputs.emplace_back(argument.substr(1));
    }
  }
  checkOutputs({job.aligned, job.trajectory, job.covariances, job.map, job.plot}, inputs);
  job.times = readTimes(job.times_file, all, job.selection);
  if (!job.reference_file.empty()) {
    job.reference = readPoses(job.reference_file, all.size(), job.selection);
  }
}

/// The scans so far, tracked and merged.
class Run {
public:
  explicit Run(const Job& job) : tracker(job.settings), job_(job), map_(job.map_leaf) {}

  void add(const std::shared_ptr<const Scan>& scan, bool is_rigid = false)
  {
    if (tracker.steps().empty()) {
      checkCanHold(job_.map, scan->table);
    }
    tracker.add(scan, is_rigid);
    if (tracker.steps().back().succeeded() && !job_.map.empty()) {
      mergeWaitingScan();
      waiting_ = {scan, tracker.steps().size() - 1};
    }
  }

  void save(Outputs& outputs)
  {
    const std::vector<Step>& steps = tracker.steps();
    const bool as_tum = job_.as_tum.value_or(extensionOf(job_.trajectory) == ".tum");
    outputs.write(job_.trajectory, [&] {
      return as_tum ? trajectoryAsTum(steps, job_.times) : trajectoryAsKitti(steps);
    });
    outputs.write(job_.covariances, [&] { return covariancesAsCsv(steps); });
    mergeWaitingScan();
    if (const std::optional<PointTable>& map = map_.table()) {
      outputs.write(job_.map, [&] { return formatCloud(*map, job_.map); });
    }
  }

  Tracker tracker;

private:
  /// A sweep's motion is final only once the next sweep has been matched.
  void mergeWaitingScan()
  {
    if (const auto [scan, step] = std::exchange(waiting_, {}); scan) {
      map_.add(tracker.straightened(*scan, step), tracker.steps()[step].pose.transform);
    }
  }

  const Job& job_;
  MergedMap map_;
  std::pair<std::shared_ptr<const Scan>, std::size_t> waiting_;
};

/// A map has no times, and a deskewed copy has the very same.
bool isRigidTarget(const Scan& target, const Scan& source, const MatchSettings& settings)
{
  const std::vector<double> times = target.times(false).values;
  return !settings.times_from_azimuth && (times.empty() || times == source.times(false).values);
}

ExitCode runPair(const Job& job)
{
  const auto target = std::make_shared<const Scan>(loadScan(job.scans[0], job.settings.load));
  const auto source = std::make_shared<const Scan>(loadScan(job.scans[1], job.settings.load));
  checkCanHold(job.aligned, source->table);
  Run run(job);
  run.add(target, job.settings.deskew && isRigidTarget(*target, *source, job.settings));
  if (run.tracker.steps().back().succeeded()) {
    run.add(source);
  }
  Step step = run.tracker.steps().back();
  step.target = target->path;
  step.source = source->path;
  const Result& result = step.match.result;
  Summary summary = summarise(run.tracker.steps(), job.reference);
  say(stdout, job.json                    ? pairAsJson(step, summary)
              : isBadInput(result.status) ? ""
                                          : describePair(step.match, summary));
  if (isBadInput(result.status)) {
    throw InputError(fmt::format("cannot align {} to {}: {}", source->path.string(),
                                 target->path.string(), result.message));
  }
  Outputs outputs("pcl_icet");
  run.save(outputs);
  const Scan straight = run.tracker.straightened(*source, 1);
  outputs.write(job.plot, [&] {
    return plotPair(run.tracker.straightened(*target, 0), *source, straight, job.settings.guess,
                    step.match);
  });
  if (result.converged()) {
    outputs.write(job.aligned, [&] {
      // Viewers move a cloud by its viewpoint, so it must have the target's to lie on the target.
      PointTable aligned = transformed(straight.table, result.transform);
      aligned.viewpoint = target->table.viewpoint;
      return formatCloud(aligned, job.aligned);
    });
    return outputs.code();
  }
  if (!job.aligned.empty()) {
    warn(job.aligned, "it was not written, as the match failed");
  }
  if (job.settings.guess_in_radians) {
    warn("--guess", "its angles are in radians; for degrees write 40deg");
  }
  return std::max(outputs.code(), ExitCode::FailedMatch);
}

/// Until the scans end, or the user does.
void track(const Job& job, Run& run)
{
  Progress progress("aligning", job.scans.size());
  for (auto path = job.scans.begin(); path != job.scans.end() && interruption() == 0; ++path) {
    std::shared_ptr<const Scan> scan;
    try {
      scan = std::make_shared<const Scan>(loadScan(*path, job.settings.load));
    } catch (const InputError& error) {
      run.tracker.addUnreadable(*path, error.what());
    }
    if (scan) {
      run.add(scan);
    }
    const Step& step = run.tracker.steps().back();
    const Result& result = step.match.result;
    progress.hide();
    if (result.status == Status::InvalidParameter || result.status == Status::InvalidGuess) {
      throw InputError(result.message); // every step would fail alike
    }
    say(stdout, job.json ? "" : describeStep(run.tracker.steps().size() - 1, step));
    progress.advance();
  }
}

ExitCode runSequence(const Job& job)
{
  Run run(job);
  catchInterruptions();
  track(job, run);
  const std::vector<Step>& steps = run.tracker.steps();
  const bool has_match = std::any_of(steps.begin(), steps.end(),
                                     [](const Step& step) { return !step.target.empty(); });
  Outputs outputs("pcl_icet");
  if (has_match) {
    run.save(outputs);
    outputs.write(job.plot, [&] { return plotTrajectory(steps, job.reference); });
  }
  Summary summary = summarise(steps, job.reference);
  summary.files = outputs.written();
  say(stdout, job.json ? sequenceAsJson(steps, summary) : describeSummary(summary));
  ExitCode code = outputs.code();
  for (const Step& step : steps) {
    if (!step.succeeded()) {
      say(stderr, fmt::format("pcl_icet: {} failed: {}\n", step.source.string(),
                              step.match.result.message));
      code = std::max(code, isBadInput(step.match.result.status) ? ExitCode::BadInput
                                                                 : ExitCode::FailedMatch);
    }
  }
  if (interruption() != 0 && steps.size() < job.scans.size()) {
    say(stderr,
        fmt::format("pcl_icet: stopped after {} of {} scans\n", steps.size(), job.scans.size()));
    return interruption() == SIGINT    ? ExitCode::Interrupted
           : interruption() == SIGTERM ? ExitCode::Terminated
                                       : ExitCode::BadInput;
  }
  if (!has_match) {
    throw InputError("fewer than two of the scans could be used");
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
  addSequenceFlags(program, job.settings, job.selection);
  addMatchFlags(program, job.settings);
  return program.run(argc, argv, [&job](const Arguments& arguments) {
    prepare(job, arguments);
    return job.scans.size() == 2 ? runPair(job) : runSequence(job);
  });
}
