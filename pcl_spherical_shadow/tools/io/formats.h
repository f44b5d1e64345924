// Each parser takes a whole file and throws InputError if it is not what it should be.
//
// PCL's own readers do not serve here: they allocate whatever a header claims, refuse a zero WIDTH,
// and turn a malformed number into a value without a word. Its decompressor is used.
#pragma once

#include "io/point_table.h"

namespace pcl::spherical_shadow::tools {

PointTable parsePcd(std::string_view file);
PointTable parsePly(std::string_view file);
PointTable parseKitti(std::string_view file);
PointTable parseDelimited(std::string_view file);

std::string formatPcd(const PointTable& table);
std::string formatPly(const PointTable& table);
std::string formatKitti(const PointTable& table);
std::string formatDelimited(const PointTable& table, char separator);

} // namespace pcl::spherical_shadow::tools
