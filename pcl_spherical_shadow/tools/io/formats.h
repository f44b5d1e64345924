// Each parser takes a whole file and throws InputError if it is not what it should be.
//
// PCL's own readers do not serve here: they allocate whatever a header claims, refuse a zero WIDTH,
// and turn a malformed number into a value without a word. Its decompressor is used.
#pragma once

#include "io/column_names.h"
#include "io/point_table.h"

namespace pcl::spherical_shadow::tools {

PointTable parsePcd(std::string_view file);
PointTable parsePly(std::string_view file);
/// In these two, `columns` takes the place of what the file says or shows, unless it is empty.
PointTable parseKitti(std::string_view file, const Names& columns);
PointTable parseDelimited(std::string_view file, const Names& columns);

/// A comment in the header of a table that is a result.
inline constexpr std::string_view kResultMark = "pcl_icet result";

std::string formatPcd(const PointTable& cloud);
std::string formatPly(const PointTable& cloud);
std::string formatKitti(const PointTable& cloud);
std::string formatDelimited(const PointTable& cloud, char separator);

} // namespace pcl::spherical_shadow::tools
