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
  // A closing terminal sends it twice, and under nohup it stays ignored.
  action.sa_flags = SA_RESTART;
  if (std::signal(SIGHUP, SIG_IGN) != SIG_IGN) {
    sigaction(SIGHUP, &action, nullptr);
  }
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
  } catch (const std::bad_alloc&) {
    fail("cannot write " + path.string() + ": it does not fit in memory");
  } catch (const std::exception& error) {
    fail(error.what());
  }
}

void Outputs::fail(const std::string& message)
{
  say(stderr, program_ + ": " + message + '\n');
  code_ = ExitCode::BadInput;
}

} // namespace pcl::spherical_shadow::tools
