#pragma once

#include "support/fixtures.h"
#include "support/scratch_folder.h"

#include <nlohmann/json.hpp>

namespace pcl::spherical_shadow::testing {

using Json = nlohmann::json;

class Programs : public InScratchFolder {
protected:
  /// Returns the exit code.
  int run(const std::string& command)
  {
    const int status = std::system(("'" PROGRAM_FOLDER "'/" + command + " >.out 2>.err").c_str());
    out = contentOf(".out");
    err = contentOf(".err");
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  void simulate(const std::string& arguments)
  {
    ASSERT_EQ(run("pcl_simulate_lidar --vlp16 " + arguments), 0) << err;
  }

  static PlainMatrix4 matrixOf(const Json& rows)
  {
    return PlainMatrix4::NullaryExpr([&](Eigen::Index row, Eigen::Index column) {
      return rows.at(row).at(column).get<double>();
    });
  }

  static std::ptrdiff_t linesOf(const tools::Path& name)
  {
    const std::string text = contentOf(name);
    return std::count(text.begin(), text.end(), '\n');
  }

  std::string out;
  std::string err;
};

} // namespace pcl::spherical_shadow::testing
