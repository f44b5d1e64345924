// Ending a run without losing what it has done.
#pragma once

#include "cli/program.h"
#include "io/files.h"

namespace pcl::spherical_shadow::tools {

/// From now on Ctrl-C, SIGTERM and SIGHUP only ask the program to stop. A second Ctrl-C or SIGTERM
/// ends it at once.
void catchInterruptions();

/// The signal that has asked to stop, SIGPIPE if standard output is closed, and otherwise 0.
int interruption();

/// Writes a run's files. One that fails is reported, and does not cost the others.
class Outputs {
public:
  explicit Outputs(std::string program) : program_(std::move(program)) {}

  /// An empty path is skipped.
  void write(const Path& path, const std::function<std::string()>& content);

  /// Reports an error that must not cost the outputs.
  void fail(const std::string& message);
  const std::vector<Path>& written() const { return written_; }
  ExitCode code() const { return code_; }

private:
  std::string program_;
  std::vector<Path> written_;
  ExitCode code_ = ExitCode::Success;
};

} // namespace pcl::spherical_shadow::tools
