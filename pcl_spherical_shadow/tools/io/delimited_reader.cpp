#include "io/dialect.h"
#include "io/formats.h"
#include "io/text.h"

#include <fmt/format.h>

#include <cstring>
#include <limits>

namespace pcl::spherical_shadow::tools {
namespace {

using Axes = std::array<std::size_t, 3>;

/// "X", "x [m]" and "X (m)" all give "x".
std::string plainName(std::string_view name)
{
  return lowercase(trim(name.substr(0, name.find_first_of("[(/"))));
}

std::optional<Axes> findAxes(const Cells& names)
{
  constexpr std::array<std::array<std::string_view, 3>, 8> kSpellings{
      {{"x", "y", "z"},
       {"x_m", "y_m", "z_m"},
       {"pos_x", "pos_y", "pos_z"},
       {"points:0", "points:1", "points:2"},
       {"points_m_xyz:0", "points_m_xyz:1", "points_m_xyz:2"},
       {"easting", "northing", "elevation"},
       {"easting", "northing", "height"},
       {"east", "north", "up"}}};
  for (const std::array<std::string_view, 3>& spelling : kSpellings) {
    Axes axes{};
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const auto is_axis = [&](std::string_view name) { return plainName(name) == spelling[axis]; };
      axes[axis] = static_cast<std::size_t>(std::find_if(names.begin(), names.end(), is_axis) -
                                            names.begin());
    }
    if (*std::max_element(axes.begin(), axes.end()) < names.size()) {
      return axes;
    }
  }
  return std::nullopt;
}

bool isBlank(const Cells& cells)
{
  return std::all_of(cells.begin(), cells.end(),
                     [](std::string_view cell) { return cell.empty(); });
}

/// Which cells of a row become which fields.
struct Columns {
  Axes axes{};
  std::size_t filled = 0; // cells that every row must have
  std::size_t total = 0;
  std::vector<std::size_t> cells;
  std::vector<Field> fields;
  std::vector<std::string> warnings;
};

/// Without names, the coordinates are the first three numbers in a row.
Axes firstThreeNumbers(const Cells& row)
{
  Axes axes{};
  for (std::size_t cell = 0, axis = 0; axis < 3; ++cell) {
    if (parseCell(row[cell])) {
      axes[axis++] = cell;
    }
  }
  return axes;
}

Columns chooseColumns(const Cells& names, const Cells& first_row)
{
  Columns columns;
  const std::optional<Axes> named = findAxes(names);
  columns.axes = named.value_or(firstThreeNumbers(first_row));
  columns.total = names.empty() ? first_row.size() : names.size();
  columns.filled = *std::max_element(columns.axes.begin(), columns.axes.end()) + 1;
  if (!named && !names.empty() && countNumbers(first_row) > 3) {
    throw InputError(
        "its header does not say which columns are the coordinates; name them x, y and z");
  }
  for (std::size_t cell = 0; cell < columns.total; ++cell) {
    const auto axis = static_cast<std::size_t>(
        std::find(columns.axes.begin(), columns.axes.end(), cell) - columns.axes.begin());
    const bool has_name = cell < names.size() && !names[cell].empty();
    const std::string name =
        has_name ? std::string(names[cell]) : fmt::format("column{}", cell + 1);
    const std::string_view value = cell < first_row.size() ? first_row[cell] : "";
    if (axis < 3 || parseCell(value) || (value.empty() && has_name)) {
      columns.cells.push_back(cell);
      columns.fields.push_back(
          {axis < 3 ? std::string(1, "xyz"[axis]) : name, 'F', sizeof(double)});
    } else if (!value.empty()) {
      columns.warnings.push_back(fmt::format("the text column {} is left out", quote(name)));
    }
  }
  return columns;
}

class RowParser {
public:
  explicit RowParser(Columns columns) : columns_(std::move(columns)), table_(columns_.fields)
  {
    table_.warnings = columns_.warnings;
  }

  void add(const Cells& row, std::size_t line)
  {
    const bool overflows =
        row.size() > columns_.total &&
        !isBlank({row.begin() + static_cast<std::ptrdiff_t>(columns_.total), row.end()});
    if (row.size() < columns_.filled || overflows) {
      throw InputError(fmt::format("it is truncated or damaged: line {} has {} values, not {}",
                                   line, row.size(), columns_.total));
    }
    table_.resize(table_.size() + 1);
    for (std::size_t field = 0; field < columns_.cells.size(); ++field) {
      const std::size_t cell = columns_.cells[field];
      const std::string_view text = cell < row.size() ? row[cell] : "";
      const bool is_axis =
          std::find(columns_.axes.begin(), columns_.axes.end(), cell) != columns_.axes.end();
      const double value = is_axis ? coordinate(text, line) : parseCell(text).value_or(kMissing);
      std::memcpy(table_.point(table_.size() - 1) + field * sizeof(value), &value, sizeof(value));
    }
  }

  PointTable finish() { return std::move(table_); }

private:
  static constexpr double kMissing = std::numeric_limits<double>::quiet_NaN();

  double coordinate(std::string_view text, std::size_t line)
  {
    const std::optional<double> value = parseCell(text);
    if (!value) {
      const std::string word = lowercase(text);
      if (word.empty() || word == "na" || word == "n/a" || word == "#n/a" || word == "null") {
        return kMissing;
      }
      throw InputError(fmt::format(
          "line {}: {} is not a number; write coordinates without units or thousands separators",
          line, quote(text)));
    }
    const std::size_t mark = text.find_first_of(".,");
    if (mark != std::string_view::npos && text[mark] != decimal_mark_.value_or(text[mark])) {
      throw InputError(fmt::format("line {}: {} has another decimal mark than the numbers before "
                                   "it; use one mark and no thousands separators",
                                   line, quote(text)));
    }
    if (mark != std::string_view::npos) {
      decimal_mark_ = text[mark];
    }
    return *value;
  }

  Columns columns_;
  PointTable table_;
  std::optional<char> decimal_mark_;
};

/// The line that names the coordinates, or else the last one that is as wide as the data.
Cells chooseHeader(const std::vector<Cells>& preamble, const Cells& first_row)
{
  const auto named = std::find_if(preamble.rbegin(), preamble.rend(),
                                  [](const Cells& cells) { return findAxes(cells).has_value(); });
  if (named != preamble.rend()) {
    return *named;
  }
  const bool as_wide = !preamble.empty() && preamble.back().size() == first_row.size() &&
                       !isBlank({preamble.back().begin() + 1, preamble.back().end()});
  return as_wide ? preamble.back() : Cells{};
}

} // namespace

PointTable parseDelimited(std::string_view file)
{
  const std::optional<char> separator = detectSeparator(file);
  std::vector<Cells> preamble;
  Cells header;
  std::optional<RowParser> parser;
  LineReader lines(separator ? file : "");
  while (const std::optional<std::string_view> line = lines.nextFilled()) {
    const std::string_view text = withoutCommentMark(*line);
    const bool is_comment = text.size() != line->size();
    const Cells cells = splitCells(text, separator.value_or(' '));
    if (isBlank(cells) || (parser && (is_comment || cells == header))) {
      continue;
    }
    if (!parser && (is_comment || countNumbers(cells) < 3)) {
      if (!is_comment || findAxes(cells)) {
        preamble.push_back(cells);
      }
      continue;
    }
    if (!parser) {
      header = chooseHeader(preamble, cells);
      parser.emplace(chooseColumns(header, cells));
    }
    parser->add(cells, lines.number());
  }
  if (!parser) {
    throw InputError("it is not a table of points: none of its first lines has three numbers");
  }
  return parser->finish();
}

} // namespace pcl::spherical_shadow::tools
