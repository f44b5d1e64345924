#include "cli/grid_flags.h"
#include "cli/progress.h"
#include "io/cloud_file.h"
#include "match/closure.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace pcl::spherical_shadow::tools {
namespace {

void printRow(const char* label, PlainVector6 values, bool has_units)
{
  if (has_units) {
    values << 100 * values.head<3>(), values.tail<3>() / kDegree;
  }
  fmt::print("{:<10}{:12.4f}\n", label, fmt::join(values.data(), values.data() + 6, ""));
}

ExitCode runClosure(const std::vector<Path>& scans, const MatchSettings& settings)
{
  if (scans.size() < 3) {
    throw InputError("three or more scans are needed; see --help");
  }
  Progress progress("closing triples", scans.size());
  const Closure closure = measureClosure(scans, settings, [&progress] { progress.advance(); });
  progress.hide();
  const ErrorTally& errors = closure.errors;
  fmt::print("{} triples closed; {} skipped for a failed match or an unobservable direction\n",
             errors.count(), closure.skipped);
  if (errors.count() == 0) {
    return ExitCode::FailedMatch;
  }
  fmt::print("\n{:10}{:>12}{:>12}{:>12}{:>12}{:>12}{:>12}\n", "RMS", "x (cm)", "y (cm)", "z (cm)",
             "roll (deg)", "pitch (deg)", "yaw (deg)");
  printRow("actual", errors.actual(), true);
  printRow("predicted", errors.predicted(), true);
  printRow("ratio", errors.ratios(), false);
  fmt::print(
      "\nclosure {:.3f} cm; worst ratio {:.2f} (above 2: too confident; below 0.5: too cautious)\n",
      100 * errors.actual().head<3>().norm(), errors.ratios().maxCoeff());
  return ExitCode::Success;
}

} // namespace
} // namespace pcl::spherical_shadow::tools

int main(int argc, char** argv)
{
  using namespace pcl::spherical_shadow::tools;
  Program program{
      "pcl_icet_closure",
      "SCAN SCAN SCAN [MORE...] | FOLDER | @LIST\n\n"
      "Checks the predicted covariance on your own sequence, with no ground truth: for each\n"
      "three scans, a to b and then b to c should equal a to c. It cannot see errors that all\n"
      "three share, such as calibration.\n"
      "Exit code: 0 measured, 1 no triple could be closed, 2 bad input."};
  MatchSettings settings;
  addMatchFlags(program, settings);
  return program.run(argc, argv, [&settings](const Arguments& arguments) {
    return runClosure(listScans(arguments), settings);
  });
}
