// Which cells of a text file's rows become which fields.
#pragma once

#include "io/column_names.h"
#include "io/dialect.h"
#include "io/point_table.h"

namespace pcl::spherical_shadow::tools {

struct TableLayout {
  Coordinates coordinates;
  std::size_t width = 0; // in cells
  std::vector<std::size_t> cells;
  std::vector<Field> fields;
  std::vector<std::string> warnings;
};

/// The cells of a header, with a unit in brackets joined to the name before it.
Names namesOf(const Cells& header);

/// `names` is empty without a header. Throws where the file leaves doubt.
TableLayout chooseLayout(const Names& names, const std::vector<Cells>& first_rows);

} // namespace pcl::spherical_shadow::tools
