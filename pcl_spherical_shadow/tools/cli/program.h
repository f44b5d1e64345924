// What all the command-line programs share.
#pragma once

#include <boost/program_options/options_description.hpp>

#include <functional>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace pcl::spherical_shadow::tools {

enum class ExitCode {
  Success = 0,
  FailedMatch = 1,
  BadInput = 2,
  HungUp = 129,
  Interrupted = 130,
  Terminated = 143
};

using Options = boost::program_options::options_description;
using Arguments = std::vector<std::string>;

struct Program {
  std::string name;
  std::string usage; // what follows the name in --help
  Options options = Options("Options", 100);
  std::set<std::string> given = {}; // the options on the command line

  /// Reads the options, answers --help and --version, and calls `body` with the other arguments.
  /// An exception becomes a message and ExitCode::BadInput.
  int run(int argc, const char* const* argv, const std::function<ExitCode(const Arguments&)>& body);

  bool has(const char* option) const { return given.count(option) > 0; }
  /// Says so if the option was given, and is not used.
  void warnUnless(bool is_used, const char* option, const char* reason) const;

  void addFlag(const char* option, bool& value, const char* help);
  void addText(const char* option, const char* placeholder, const char* help,
               const std::function<void(const std::string&)>& take);

  /// For a std::string or a path.
  template <typename Text>
  void addFile(const char* option, Text& path, const char* help)
  {
    addText(option, "FILE", help, [&path](const std::string& text) { path = text; });
  }

  /// Takes `count` numbers, or any number of them if that is 0.
  void addNumbers(const char* option, const char* placeholder, std::size_t count, const char* help,
                  const std::function<void(const std::vector<double>&)>& take);

  /// For a double or an optional one.
  template <typename Number>
  void addLength(const char* option, Number& value, const char* help)
  {
    addNumbers(option, "METRES", 1, help,
               [&value](const std::vector<double>& numbers) { value = numbers[0]; });
  }

  void addCount(const char* option, const char* help, const std::function<void(int)>& take);
};

/// Finite numbers between commas or blanks. "deg" after one converts it to radians.
std::vector<double> parseNumbers(std::string text);

} // namespace pcl::spherical_shadow::tools
