// Runs ICET and pcl::NDT on seeded random cases, and prints a Markdown table by kind.
#include "cli/program.h"
#include "cli/progress.h"
#include "match/peer.h"
#include "support/random_cases.h"

#include <fmt/format.h>

#include <map>

namespace pcl::spherical_shadow::testing {
namespace {

struct Job {
  int cases = 3000;
  int first_seed = 1000000; // the method's constants were set on seeds below 100,000
  bool icet_only = false;
  bool list = false;
  bool plain = false;
  Kinds kinds;
};

struct Tally {
  int cases = 0;
  int solvable = 0;
  int right = 0;
  int wrong = 0;
  int ndt_right = 0;
  int ndt_wrong = 0;

  void add(const RandomCase& test_case, Mark icet, Mark ndt)
  {
    ++cases;
    solvable += test_case.solvable ? 1 : 0;
    right += test_case.solvable && icet == Mark::Right ? 1 : 0;
    wrong += icet == Mark::ConfidentlyWrong ? 1 : 0;
    ndt_right += test_case.solvable && ndt == Mark::Right ? 1 : 0;
    ndt_wrong += ndt == Mark::ConfidentlyWrong ? 1 : 0;
  }

  void print(const std::string& kind) const
  {
    const auto share = [this](int count) {
      return solvable > 0 ? fmt::format("{:.1f}%", 100.0 * count / solvable) : "";
    };
    fmt::print("| {} | {} | {} | {} | {} | {} | {} |\n", kind, cases, solvable, share(right), wrong,
               share(ndt_right), ndt_wrong);
  }
};

/// NDT predicts no error, so it is right within 10 cm and 0.5 degrees.
Mark markNdt(const RandomCase& test_case)
{
  constexpr std::size_t kLargestUnthinned = 5000;
  tools::NdtSettings settings;
  settings.source_leaf = test_case.source->size() > kLargestUnthinned ? settings.source_leaf : 0.0;
  const tools::PeerResult result = tools::alignWithNdt(
      pointsOf(*test_case.target), pointsOf(*test_case.source), test_case.guess.matrix(), settings);
  if (!result.converged) {
    return Mark::Refused;
  }
  return CaseGroup().isClose(test_case, result.transform) ? Mark::Right : Mark::ConfidentlyWrong;
}

void report(const Job& job)
{
  std::map<std::pair<std::size_t, std::string>, Tally> by_kind;
  Tally all;
  tools::Progress progress("cases", static_cast<std::size_t>(job.cases));
#pragma omp parallel for schedule(dynamic)
  for (int index = 0; index < job.cases; ++index) {
    const auto seed = static_cast<std::uint32_t>(job.first_seed + index);
    const RandomCase test_case =
        randomCase(seed, job.plain ? job.kinds : withDeceptiveKinds(seed, job.kinds));
    const Result result = alignCase(test_case);
    const Mark icet = mark(test_case, result);
    const Mark ndt = job.icet_only ? Mark::Refused : markNdt(test_case);
#pragma omp critical
    {
      all.add(test_case, icet, ndt);
      for (std::size_t axis = 0; axis < test_case.kinds.size(); ++axis) {
        by_kind[{axis, test_case.kinds[axis]}].add(test_case, icet, ndt);
      }
      if (job.list && (test_case.solvable ? icet != Mark::Right : icet == Mark::ConfidentlyWrong)) {
        progress.hide();
        fmt::print(stderr, "{}: {}; {} blind; {:.0f} squared deviations; {:.3f} m off\n",
                   test_case.name, result.message, result.unobservable_directions.size(),
                   squaredDeviations(result, test_case.truth),
                   poseError(result.transform, test_case.truth.matrix()).head<3>().norm());
      }
      progress.advance();
    }
  }
  progress.hide();
  fmt::print("| kind | cases | solvable | ICET right | wrong | NDT right | wrong |\n"
             "| --- | --: | --: | --: | --: | --: | --: |\n");
  all.print("**all**");
  for (const auto& [kind, tally] : by_kind) {
    tally.print(kind.second);
  }
}

} // namespace
} // namespace pcl::spherical_shadow::testing

int main(int argc, char** argv)
{
  using namespace pcl::spherical_shadow;
  tools::Program program{"random_cases", "\n\nCrosses sensors, scenes, preparations and guesses."};
  testing::Job job;
  program.addCount("cases", "how many (3000)", [&job](int count) { job.cases = count; });
  program.addCount("first-seed", "(1000000)", [&job](int seed) { job.first_seed = seed; });
  program.addFlag("icet-only", job.icet_only, "leave NDT out, which takes most of the time");
  std::size_t axis = 0;
  for (const char* option : {"sensor", "scene", "preparation", "guess"}) {
    program.addText(option, "NAME", "only this one, as the table names it",
                    [&kind = job.kinds[axis++]](const std::string& name) { kind = name; });
  }
  program.addFlag("plain", job.plain, "without the deceptive scenes and guesses");
  program.addFlag("list", job.list, "name each case that ICET misses");
  return program.run(argc, argv, [&job](const tools::Arguments&) {
    testing::report(job);
    return tools::ExitCode::Success;
  });
}
