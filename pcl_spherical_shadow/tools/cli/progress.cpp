#include "cli/progress.h"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

namespace pcl::spherical_shadow::tools {

Progress::Progress(std::string label, std::size_t total)
    : label_(std::move(label)), total_(std::max<std::size_t>(total, 1)),
      on_terminal_(isatty(STDERR_FILENO) != 0)
{
  show();
}

void Progress::advance()
{
  done_ = std::min(done_ + 1, total_);
  show();
}

void Progress::hide() const
{
  if (on_terminal_) {
    std::cerr << "\r\033[K";
  }
}

void Progress::show() const
{
  constexpr std::size_t kWidth = 30;
  if (!on_terminal_) {
    return;
  }
  const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
  const std::string left =
      done_ == 0
          ? ""
          : fmt::format(", {:.0f} s left", spent.count() * static_cast<double>(total_ - done_) /
                                               static_cast<double>(done_));
  hide();
  std::cerr << fmt::format("{} [{:<{}}] {}/{}{}", label_, std::string(kWidth * done_ / total_, '#'),
                           kWidth, done_, total_, left);
}

} // namespace pcl::spherical_shadow::tools
