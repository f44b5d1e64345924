// From a program's arguments to the scans' files.
#pragma once

#include "io/files.h"

namespace pcl::spherical_shadow::tools {

/// The files that the arguments stand for: clouds and bags, folders in natural order, and @lists of
/// files.
std::vector<Path> listScans(const std::vector<std::string>& arguments);

/// A part of a sequence.
struct Selection {
  std::size_t first = 0;
  std::size_t count = kMaxPoints;
  std::size_t stride = 1;

  std::size_t countOf(std::size_t all) const
  {
    return std::min(count, all > first ? (all - first - 1) / stride + 1 : 0);
  }

  template <typename Item>
  std::vector<Item> of(const std::vector<Item>& all) const
  {
    std::vector<Item> part;
    for (std::size_t index = first; index < all.size() && part.size() < count; index += stride) {
      part.push_back(all[index]);
    }
    return part;
  }
};

} // namespace pcl::spherical_shadow::tools
