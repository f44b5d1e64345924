// Runs ICET on the real recordings from guesses of every size, and prints Markdown tables.
#include "cli/program.h"
#include "support/real_trials.h"

#include <fmt/format.h>

#include <map>

namespace pcl::spherical_shadow::testing {
namespace {

struct GuessJob {
  int pairs = 6;
  std::string only;
  bool tuning = false;
  bool list = false;
  bool anywhere = false;
};

struct Outcome {
  std::string name;
  std::array<std::string, 3> rows; // of the table
  std::string peers;               // the cases whose error it is compared with
  bool is_solvable = false;
  bool is_right = false;
  bool is_wrong = false;
  double error = 0.0;
  double deviation = 0.0;
};

Outcome outcomeOf(const RealPair& pair, const std::string& kind, const Result& result)
{
  const std::string& sensor = pair.dataset->sensor;
  Outcome outcome;
  outcome.name =
      fmt::format("{}, {}, overlap {:.2f}: {}", pair.name, kind, pair.overlap, result.message);
  outcome.rows = {"1" + (pair.has_truth ? kind : pair.layout),
                  (kind == "near" || kind == "none") && pair.has_truth
                      ? "2" + kind + ": " + sensor + ", " + pair.layout
                      : "",
                  "3" + pair.dataset->name};
  outcome.peers = pair.dataset->name + pair.layout;
  outcome.is_solvable = pair.overlap > 1.0 / 3;
  outcome.is_wrong = isWrong(pair, result);
  outcome.is_right = result.converged() && !outcome.is_wrong;
  outcome.error = ((result.transform - pair.truth.matrix()) * pair.anchor.homogeneous()).norm();
  outcome.deviation = largestDeviation(pair, result);
  return outcome;
}

void runDataset(const Dataset& dataset, const GuessJob& job, std::vector<Outcome>& outcomes)
{
  const std::vector<RealPair> pairs = realPairs(dataset, static_cast<std::size_t>(job.pairs));
  std::vector<std::vector<Outcome>> by_pair(pairs.size());
#pragma omp parallel for schedule(dynamic)
  for (std::size_t index = 0; index < pairs.size(); ++index) {
    const RealPair& pair = pairs[index];
    Dice dice(static_cast<std::uint32_t>(index + 1000 * dataset.name.size()));
    Matcher matcher;
    matcher.setTarget({pointsOf(*pair.target), {}, {}, nullptr});
    SolverOptions options;
    if (job.anywhere) {
      options.search_range = {std::numeric_limits<double>::infinity(), kPi};
    }
    for (const std::string& kind : job.anywhere ? blindGuessKinds() : guessKinds()) {
      for (int repeat = 0; repeat < (kind == "turned round" || job.anywhere ? 1 : 2); ++repeat) {
        const Pose guess = drawGuess(kind, pair, dice);
        by_pair[index].push_back(
            outcomeOf(pair, kind, matcher.align(pointsOf(*pair.source), guess.matrix(), options)));
      }
    }
  }
  for (const std::vector<Outcome>& more : by_pair) {
    outcomes.insert(outcomes.end(), more.begin(), more.end());
  }
}

void printTable(const std::vector<Outcome>& outcomes, bool list)
{
  std::map<std::string, std::vector<double>> errors;
  for (const Outcome& outcome : outcomes) {
    if (outcome.is_right && outcome.deviation < 1.0) {
      errors[outcome.peers].push_back(outcome.error);
    }
  }
  for (auto& [peers, values] : errors) {
    std::sort(values.begin(), values.end());
  }
  std::map<std::string, std::array<int, 7>> counts;
  for (const Outcome& outcome : outcomes) {
    const std::vector<double>& usual = errors[outcome.peers];
    const bool is_timid =
        outcome.is_right && (usual.empty() || outcome.deviation > 10 * usual[usual.size() / 2]);
    const bool is_refused = !outcome.is_right && !outcome.is_wrong;
    const std::array<bool, 7> marks{true,
                                    outcome.is_right,
                                    is_refused,
                                    outcome.is_wrong,
                                    is_timid,
                                    outcome.is_solvable,
                                    outcome.is_solvable && outcome.is_right};
    for (const std::string& row :
         {std::string("0**all**"), outcome.rows[0], outcome.rows[1], outcome.rows[2]}) {
      std::transform(marks.begin(), marks.end(), counts[row].begin(), counts[row].begin(),
                     std::plus<>());
    }
    if (list && (outcome.is_wrong || is_timid || (is_refused && outcome.is_solvable))) {
      fmt::print(stderr, "{} {}; off by {:.3f}, give or take {:.3f}\n",
                 outcome.is_wrong ? "WRONG" : (is_timid ? "timid" : "refused"), outcome.name,
                 outcome.error, outcome.deviation);
    }
  }
  counts.erase("");
  fmt::print("| cases | runs | right | refused | wrong | timid | right, of those that overlap |\n"
             "| --- | --: | --: | --: | --: | --: | --: |\n");
  for (const auto& [row, count] : counts) {
    fmt::print("| {} | {} | {} | {} | {} | {} | {} |\n", row.substr(1), count[0], count[1],
               count[2], count[3], count[4],
               count[5] > 0 ? fmt::format("{:.1f}%", 100.0 * count[6] / count[5]) : "");
  }
}

} // namespace
} // namespace pcl::spherical_shadow::testing

int main(int argc, char** argv)
{
  using namespace pcl::spherical_shadow;
  tools::Program program{"real_guesses", "\n\nCrosses the real recordings with guesses."};
  testing::GuessJob job;
  program.addCount("pairs", "for each recording and layout (6)",
                   [&job](int count) { job.pairs = count; });
  program.addText("only", "NAME", "the recordings whose name has this in it",
                  [&job](const std::string& text) { job.only = text; });
  program.addFlag("tuning", job.tuning, "the recordings that set the constants, not the others");
  program.addFlag("anywhere", job.anywhere, "with no guess, and no limit to the search");
  program.addFlag("list", job.list, "name each case that is missed");
  return program.run(argc, argv, [&job](const tools::Arguments&) {
    std::vector<testing::Outcome> outcomes;
    for (const testing::Dataset& dataset : testing::datasets()) {
      if (job.only.empty() ? dataset.set_constants == job.tuning
                           : dataset.name.find(job.only) != std::string::npos) {
        testing::runDataset(dataset, job, outcomes);
      }
    }
    testing::printTable(outcomes, job.list);
    return tools::ExitCode::Success;
  });
}
