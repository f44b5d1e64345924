// How a CSV or XYZ file separates its cells and writes its numbers.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace pcl::spherical_shadow::tools {

using Cells = std::vector<std::string_view>;

/// Trimmed and unquoted. A blank as the separator stands for any run of blanks.
Cells splitCells(std::string_view line, char separator);

/// Takes a point or a comma as the decimal mark.
std::optional<double> parseCell(std::string_view cell);

/// Blank, or a word for no value, such as NA or a spreadsheet's #DIV/0!.
bool isMissing(std::string_view cell);

std::size_t countNumbers(const Cells& cells);

/// The separator that finds the most numbers in the first lines, if any finds three in a line.
std::optional<char> detectSeparator(std::string_view file);

/// Without the "#", "//" or "%" that starts a comment, and may start a header.
std::string_view withoutCommentMark(std::string_view line);

} // namespace pcl::spherical_shadow::tools
