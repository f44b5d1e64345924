#pragma once

#include <pcl/spherical_shadow/result.h>

#include <pcl/console/print.h>

namespace pcl::spherical_shadow {

/** \brief Prints failures: of a run of one kind the first ten, then the 16th, 32nd and so on. */
class FailureLog {
public:
  void note(const char* method, const Result& result)
  {
    // Which way a lost match fails changes from scan to scan.
    const Status kind =
        isBadInput(result.status) || result.converged() ? result.status : Status::PoorFit;
    run_ = kind == kind_ ? run_ + 1 : 1;
    kind_ = kind;
    if (result.converged() || (run_ > 10 && (run_ & (run_ - 1)) != 0)) {
      return;
    }
    const std::string count = run_ > 1 ? " (" + std::to_string(run_) + " failures in a row)" : "";
    console::print(isBadInput(result.status) ? console::L_ERROR : console::L_WARN,
                   "[pcl::%s] %s%s\n", method, result.message.c_str(), count.c_str());
  }

private:
  Status kind_ = Status::NotRun;
  std::size_t run_ = 0;
};

} // namespace pcl::spherical_shadow
