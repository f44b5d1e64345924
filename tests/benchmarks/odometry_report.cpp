// Drift and predicted error of the odometry on simulated drives, as Markdown tables.
#include "support/simulated_sweeps.h"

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

} // namespace
} // namespace pcl::spherical_shadow::testing

int main()
try {
  using namespace pcl::spherical_shadow::testing;
  fmt::print("| 200 sweeps | local map | failed | drift over 50 | worst step ratio |\n| --- | --- "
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
