#include "cli/outputs.h"

#include <csignal>
#include <cstdio>

namespace pcl::spherical_shadow::tools {
namespace {

volatile std::sig_atomic_t caught_signal = 0;

} // namespace

void catchInterruptions()
{
  struct sigaction action {};
  action.sa_handler = [](int signal) { caught_signal = signal; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
}

int interruption()
{
  return caught_signal == 0 && std::ferror(stdout) != 0 ? SIGPIPE : caught_signal;
}

void Outputs::write(const Path& path, const std::function<std::string()>& content)
{
  if (path.empty()) {
    return;
  }
  try {
    writeFile(path, content());
    written_.push_back(path);
  } catch (const std::exception& error) {
    say(stderr, program_ + ": " + error.what() + '\n');
    code_ = ExitCode::BadInput;
  }
}

} // namespace pcl::spherical_shadow::tools
