// The numbers in a text as people and programs write them down.
#pragma once

#include "io/column_names.h"

namespace pcl::spherical_shadow::tools {

struct NumberRow {
  std::size_t line = 0;
  std::string label = {};              // the words before the numbers, as in "Tr:"
  std::vector<std::string> cells = {}; // from the first number on; a date becomes Unix seconds
};

struct NumberRows {
  Names header; // the last line of words before the rows, without units
  std::vector<NumberRow> rows;
};

/// Skips comments, titles and brackets. A comma separates, unless it can only be a decimal one.
NumberRows splitNumberRows(std::string_view text);

/// A finite number; "deg" after it converts it to radians.
std::optional<double> numberIn(std::string_view cell);

} // namespace pcl::spherical_shadow::tools
