#include "io/number_rows.h"

#include "io/text.h"

#include <pcl/spherical_shadow/geometry.h>

#include <ctime>

namespace pcl::spherical_shadow::tools {
namespace {

bool isDigit(char letter) { return letter >= '0' && letter <= '9'; }

/// Replaces each "2011-09-26 13:10:51", taken as UTC, by its Unix seconds. Its fraction stays.
std::string withDatesAsSeconds(std::string line)
{
  constexpr std::string_view kForm = "0000-00-00 00:00:00";
  const auto fits = [](char wanted, char letter) {
    return wanted == '0' ? isDigit(letter) : letter == wanted || (wanted == ' ' && letter == 'T');
  };
  for (std::size_t at = 0; at + kForm.size() <= line.size(); ++at) {
    if (std::equal(kForm.begin(), kForm.end(), &line[at], fits)) {
      const auto part = [&](std::size_t from, std::size_t digits) {
        return std::stoi(line.substr(at + from, digits));
      };
      std::tm date{};
      std::tie(date.tm_year, date.tm_mon, date.tm_mday) =
          std::tuple{part(0, 4) - 1900, part(5, 2) - 1, part(8, 2)};
      std::tie(date.tm_hour, date.tm_min, date.tm_sec) =
          std::tuple{part(11, 2), part(14, 2), part(17, 2)};
      line.replace(at, kForm.size(), std::to_string(timegm(&date)));
      if (const std::size_t end = line.find_first_not_of("0123456789.", at);
          end < line.size() && line[end] == 'Z') {
        line.erase(end, 1);
      }
    }
  }
  return line;
}

std::vector<std::string> wordsBetween(std::string line, std::string_view separators)
{
  std::replace_if(
      line.begin(), line.end(),
      [&](char letter) { return separators.find(letter) != std::string_view::npos; }, ' ');
  const std::vector<std::string_view> words = splitWords(line);
  return {words.begin(), words.end()};
}

Names namesInHeader(std::string line)
{
  for (std::size_t open = 0; (open = line.find_first_of("[(")) != std::string::npos;) {
    line.erase(open, std::min(line.find_first_of("])", open), line.size()) + 1 - open);
  }
  return wordsBetween(lowercase(line), "#%,;\"");
}

std::string_view withoutComment(std::string_view line)
{
  return trim(line.substr(0, std::min(line.find_first_of("#%"), line.find("//"))));
}

/// With no point in any number, a comma is a decimal one if no word has two, and something else
/// separates the numbers. A single pair on each line is left for the reader of times.
bool hasDecimalCommas(std::string_view text)
{
  bool has_other_separator = false;
  for (LineReader lines(text); const std::optional<std::string_view> line = lines.nextFilled();) {
    std::size_t numbers = 0;
    for (const std::string& word : wordsBetween(std::string(withoutComment(*line)), ";[]()\"")) {
      const auto commas = std::count(word.begin(), word.end(), ',');
      if (isDigit(word[0]) || word[0] == '-') {
        if (commas > 1 || word.back() == ',' || word.find('.') != std::string::npos) {
          return false;
        }
        has_other_separator = has_other_separator || ++numbers > 1;
      }
    }
  }
  return has_other_separator;
}

} // namespace

std::optional<double> numberIn(std::string_view cell)
{
  constexpr std::string_view kDegrees = "deg";
  const std::size_t digits = cell.size() - std::min(cell.size(), kDegrees.size());
  const bool in_degrees = cell.substr(digits) == kDegrees;
  const std::optional<double> number = parseAs<double>(in_degrees ? cell.substr(0, digits) : cell);
  return number && std::isfinite(*number) ? std::optional(*number * (in_degrees ? kDegree : 1.0))
                                          : std::nullopt;
}

NumberRows splitNumberRows(std::string_view text)
{
  const bool decimal_commas = hasDecimalCommas(text);
  NumberRows table;
  for (LineReader lines(text); const std::optional<std::string_view> whole = lines.nextFilled();) {
    std::string line = withDatesAsSeconds(std::string(withoutComment(*whole)));
    std::replace(line.begin(), line.end(), ',', decimal_commas ? '.' : ' ');
    line = line.substr(0, line.find("dtype=")); // numpy's
    NumberRow row{lines.number()};
    for (std::string& word : wordsBetween(line, ";:=[](){}\"'")) {
      if (row.cells.empty() && !parseAs<double>(word) && !numberIn(word)) {
        row.label += (row.label.empty() ? "" : " ") + word;
      } else {
        row.cells.push_back(std::move(word));
      }
    }
    if (!row.cells.empty()) {
      table.rows.push_back(std::move(row));
    } else if (Names names = namesInHeader(std::string(*whole));
               table.rows.empty() && !names.empty()) {
      table.header = std::move(names);
    }
  }
  return table;
}

} // namespace pcl::spherical_shadow::tools
