#pragma once

#include "io/files.h"

#include <gtest/gtest.h>

#include <fstream>

namespace pcl::spherical_shadow::testing {

/// Runs each test inside a new folder, and removes that afterwards.
class InScratchFolder : public ::testing::Test {
protected:
  void SetUp() override
  {
    std::string name = (std::filesystem::temp_directory_path() / "shadow-test-XXXXXX").string();
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    folder_ = name;
    std::filesystem::current_path(folder_);
  }

  void TearDown() override
  {
    std::filesystem::current_path(origin_);
    std::filesystem::remove_all(folder_);
  }

  static tools::Path save(const tools::Path& name, const std::string& content)
  {
    std::ofstream(name, std::ios::binary) << content;
    return name;
  }

  static std::string contentOf(const tools::Path& name)
  {
    std::ostringstream content;
    content << std::ifstream(name, std::ios::binary).rdbuf();
    return content.str();
  }

private:
  tools::Path origin_ = std::filesystem::current_path();
  tools::Path folder_;
};

} // namespace pcl::spherical_shadow::testing
