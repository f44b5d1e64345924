// The paper's experiment, and then the default method under other noise, sensors and traffic.
#include "benchmarks/experiment_report.h"
#include "benchmarks/gicp_peer.h"
#include "cli/program.h"
#include "cli/progress.h"
#include "support/clouds.h"
#include "support/simulated_trials.h"

#include <fmt/format.h>

#include <future>

namespace pcl::spherical_shadow::testing {
namespace {

struct Contender {
  std::string name;
  std::function<Result(const Trial&)> align;
  bool predicts = true;
};

struct Series {
  Drive drive;
  simulation::Lidar lidar;
  simulation::Noise noise;
  std::vector<Contender> contenders;
};

const PlainMatrix4 kStanding = PlainMatrix4::Identity();

Result fromPeer(const tools::PeerResult& peer)
{
  Result result;
  result.status = peer.converged ? Status::Converged : Status::PoorFit;
  result.transform = peer.transform;
  return result;
}

Contender paperMethod(const std::string& name, GridType grid)
{
  GridOptions options;
  options.method = Method::Paper;
  options.type = grid;
  return {name, [options](const Trial& trial) { return alignTrial(trial, kStanding, options); }};
}

Contender withoutGround(const Contender& contender)
{
  return {contender.name + ", no ground", [contender](Trial trial) {
            const auto on_ground = [](const std::array<float, 4>& point) {
              return point[2] < 0.15 - simulation::kSensorHeight;
            };
            for (simulation::Scan* scan : {&trial.target, &trial.source}) {
              scan->points.erase(
                  std::remove_if(scan->points.begin(), scan->points.end(), on_ground),
                  scan->points.end());
            }
            return contender.align(trial);
          }};
}

simulation::Scan withoutShadows(const simulation::Scan& scan)
{
  const std::vector<std::int32_t> voxels = ShadowGrid(scan.view(), {}, {}).locate(scan.view());
  simulation::Scan kept;
  for (std::size_t index = 0; index < voxels.size(); ++index) {
    if (voxels[index] != ShadowGrid::kOutside) {
      kept.points.push_back(scan.points[index]);
    }
  }
  return kept;
}

Contender defaults(const std::string& name)
{
  return {name, [](const Trial& trial) { return alignTrial(trial, kStanding); }};
}

std::vector<Series> paperSeries(bool with_peers)
{
  const auto ndt = [](const simulation::Scan& target, const simulation::Scan& source) {
    return fromPeer(tools::alignWithNdt(target.view(), source.view(), kStanding, {}));
  };
  std::vector<Contender> contenders{paperMethod("Cartesian", GridType::Cartesian),
                                    paperMethod("spherical", GridType::Spherical),
                                    defaults("our defaults")};
  if (with_peers) {
    contenders.push_back(
        {"NDT", [=](const Trial& trial) { return ndt(trial.target, trial.source); }, false});
    contenders.push_back({"filter, then NDT",
                          [=](const Trial& trial) {
                            return ndt(withoutShadows(trial.target), withoutShadows(trial.source));
                          },
                          false});
    contenders.push_back(
        {"GICP",
         [](const Trial& trial) {
           return fromPeer(alignWithGicp(trial.target.view(), trial.source.view(), kStanding, 0.1));
         },
         false});
  }
  const Series off_road{offRoadDrive(), simulation::hdl64e(), {}, contenders};
  contenders.insert(contenders.begin() + 1, withoutGround(contenders[0]));
  return {{roadwayDrive(), simulation::hdl64e(), {}, contenders}, off_road};
}

std::vector<Series> variedSeries()
{
  using Kind = simulation::Noise::Kind;
  std::vector<Series> series;
  for (const Drive& drive : {roadwayDrive(), offRoadDrive()}) {
    for (const Kind kind : {Kind::Isotropic, Kind::AlongBeam}) {
      const char* noise = kind == Kind::Isotropic ? "isotropic" : "along the beam";
      for (const int centimetres : {1, 2, 5}) {
        series.push_back({drive,
                          simulation::hdl64e(),
                          {kind, centimetres / 100.0},
                          {defaults(fmt::format("HDL-64E, {} cm {}", centimetres, noise))}});
      }
      series.push_back(
          {drive, simulation::vlp16(), {kind}, {defaults(fmt::format("VLP-16, 2 cm {}", noise))}});
    }
  }
  const auto from_nearby = [nudges = Nudges(0.1, 0.0)](const Trial& trial) mutable {
    return alignTrial(trial, trial.truth * nudges.next().matrix());
  };
  series.push_back({trafficDrive(),
                    simulation::hdl64e(),
                    {},
                    {{"guess 10 cm off", from_nearby}, defaults("standing guess")}});
  return series;
}

void record(const Result& result, const Trial& trial, ExperimentRow& row)
{
  constexpr double kFarOff = 0.1;
  if (!result.converged()) {
    ++row.failures;
    return;
  }
  const PlainVector6 error = poseError(result.transform, trial.truth);
  row.far_off += error.head<3>().norm() > kFarOff ? 1 : 0;
  row.errors.add(error, result.covariance);
}

std::vector<ExperimentRow> run(const std::string& label, const std::vector<Series>& all_series)
{
  int trials = 0;
  for (const Series& series : all_series) {
    trials += series.drive.places * series.drive.samples;
  }
  tools::Progress progress(label, static_cast<std::size_t>(trials));
  std::vector<ExperimentRow> rows;
  for (const Series& series : all_series) {
    const std::size_t first = rows.size();
    for (const Contender& contender : series.contenders) {
      rows.push_back({series.drive.name, contender.name, contender.predicts});
    }
    forEachTrial(series.drive, series.lidar, series.noise, [&](const Trial& trial) {
      std::vector<std::future<Result>> results;
      for (const Contender& contender : series.contenders) {
        results.push_back(
            std::async(std::launch::async, std::cref(contender.align), std::cref(trial)));
      }
      for (std::size_t index = 0; index < results.size(); ++index) {
        record(results[index].get(), trial, rows[first + index]);
      }
      progress.advance();
    });
  }
  return rows;
}

void runExperiment(const tools::Path& folder, bool with_peers)
{
  std::filesystem::create_directories(folder);
  const std::vector<ExperimentRow> rows = run("the paper's scenes", paperSeries(with_peers));
  fmt::print("{}", experimentAsMarkdown(rows));
  for (const ExperimentRow& row : rows) {
    if (row.method == "our defaults") {
      const PlainVector6 paper =
          row.scene == "roadway" ? paperRoadwayErrors() : paperOffRoadErrors();
      fmt::print(
          "\n{}: our errors over the paper's spherical row have a geometric mean of {:.2f}\n",
          row.scene, geometricMean(row.errors.actual().cwiseQuotient(paper)));
    }
  }
  tools::writeFile(folder / "paper_experiment.csv", experimentAsCsv(rows));
  tools::writeFile(folder / "paper_experiment.svg", experimentAsSvg(rows));
  fmt::print("\nActual over predicted error, with our defaults:\n{}",
             ratiosAsMarkdown(run("variations", variedSeries())));
  fmt::print("\nThe CSV file and the plot are in {}\n", folder.string());
}

} // namespace
} // namespace pcl::spherical_shadow::testing

int main(int argc, char** argv)
{
  using namespace pcl::spherical_shadow;
  tools::Program program{
      "paper_experiment",
      "[FOLDER]\n\nThe CSV file and the plot go to FOLDER, by default build/results."};
  bool icet_only = false;
  program.addFlag("icet-only", icet_only, "leave NDT and GICP out, which take most of the time");
  return program.run(argc, argv, [&icet_only](const tools::Arguments& arguments) {
    testing::runExperiment(arguments.empty() ? "build/results" : arguments[0], !icet_only);
    return tools::ExitCode::Success;
  });
}
