#pragma once

#include <chrono>
#include <cstddef>
#include <string>

namespace pcl::spherical_shadow::tools {

/// A bar on standard error, if that is a terminal.
class Progress {
public:
  Progress(std::string label, std::size_t total);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { hide(); }

  void advance();
  /// Makes room for other output, until the next advance.
  void hide() const;

private:
  void show() const;

  std::string label_;
  std::size_t total_;
  std::size_t done_ = 0;
  bool on_terminal_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

} // namespace pcl::spherical_shadow::tools
