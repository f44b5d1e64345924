// Drift and predicted error of the odometry on simulated drives, as Markdown tables.
#include "support/accidents.h"

#include <fmt/format.h>

namespace pcl::spherical_shadow::testing {
namespace {

void reportSweeps(const Traveller& traveller, bool local_map)
{
  const Journey journey = travel(traveller, 200, 200, {{}, {}, true, local_map});
  fmt::print("| {} | {} | {} | {:.3f}% | {:.2f} |\n", traveller.name, local_map ? "yes" : "no",
             journey.failures, journey.drift, journey.steps.ratios().maxCoeff());
}

void reportChains(const Traveller& traveller, bool local_map)
{
  tools::ErrorTally chains;
  for (int first = 200; first < 420; first += 11) {
    const tools::ErrorTally one = travel(traveller, first, 11, {{}, {}, false, local_map}).chains;
    chains.add(one.mean(), one.predicted().cwiseAbs2().asDiagonal());
  }
  fmt::print("| {} | {} | {:.2f} |\n", traveller.name, local_map ? "yes" : "no",
             chains.ratios().maxCoeff());
}

void reportAccidents(const std::string& kind, std::uint32_t first_seed)
{
  constexpr std::uint32_t kRuns = 12; // each traveller and kind of clock, with the map and without
  std::array<Mishaps, kRuns> runs;
#pragma omp parallel for schedule(dynamic)
  for (std::uint32_t run = 0; run < kRuns; ++run) {
    runs[run] = driveWith(kind, first_seed + run, kind == "mixed" ? 60 : 12);
  }
  int refused = 0;
  int wrong = 0;
  double worst = 0.0;
  for (const Mishaps& run : runs) {
    refused += run.refused;
    wrong += run.wrong > 0 ? 1 : 0;
    worst = std::max(worst, run.end_error);
    fmt::print(stderr, "{}", run.notes.substr(0, run.notes.find('\n') + 1));
  }
  fmt::print("| {} | {} | {} | {} | {:.3f} |\n", kind, kRuns, refused, wrong, worst);
}

} // namespace
} // namespace pcl::spherical_shadow::testing

/// With an argument it runs the accidents alone, from that seed on.
int main(int argc, char** argv)
try {
  using namespace pcl::spherical_shadow::testing;
  fmt::print("| accident | runs | scans refused | runs with a wrong pose | worst end error (m) "
             "|\n| --- | --: | --: | --: | --: |\n");
  for (const std::string& kind : accidentKinds()) {
    reportAccidents(kind, argc > 1 ? static_cast<std::uint32_t>(std::stoul(argv[1])) : 1000000);
  }
  if (argc > 1) {
    return 0;
  }
  fmt::print(
      "\n| 200 sweeps | local map | failed | drift over 50 | worst step ratio |\n| --- | --- "
      "| --: | --: | --: |\n");
  for (const Traveller& traveller : {car(), walker()}) {
    reportSweeps(traveller, false);
    reportSweeps(traveller, true);
  }
  fmt::print(
      "\n| 20 chains of 10 instants | local map | worst chain ratio |\n| --- | --- | --: |\n");
  reportChains(car(), false);
  reportChains(car(), true);
  return 0;
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
