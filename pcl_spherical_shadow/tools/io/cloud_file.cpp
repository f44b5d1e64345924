#include "io/cloud_file.h"

#include "io/formats.h"
#include "io/text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <map>

namespace pcl::spherical_shadow::tools {
namespace {

constexpr std::array<std::string_view, 9> kExtensions{".pcd", ".ply", ".bin", ".csv", ".tsv",
                                                      ".xyz", ".asc", ".pts", ".txt"};

bool isCloud(const Path& path)
{
  return std::find(kExtensions.begin(), kExtensions.end(), extensionOf(path)) != kExtensions.end();
}

PointTable parse(std::string file, const std::string& extension)
{
  if (extension == ".bin") {
    return parseKitti(file);
  }
  file = decodeText(std::move(file));
  if (extension == ".pcd") {
    return parsePcd(file);
  }
  return extension == ".ply" ? parsePly(file) : parseDelimited(file);
}

/// Sorts scan2 before scan10, and time stamp 7.25 before 7.5.
std::string naturalKey(const Path& path)
{
  constexpr std::size_t kDigits = 32;
  constexpr const char* kFigures = "0123456789";
  const std::string name = lowercase(path.stem().string());
  const bool is_decimal = name.find('.') == name.rfind('.') && parseAs<double>(name).has_value();
  std::string key;
  for (std::size_t begin = 0; begin < name.size();) {
    const std::size_t end = std::min(name.find_first_not_of(kFigures, begin), name.size());
    if (end > begin && !(is_decimal && begin > name.find('.'))) {
      key.append(kDigits - std::min(kDigits, end - begin), '0');
    }
    key.append(name, begin, end - begin + 1);
    begin = end + 1;
  }
  return key + '\0' + path.filename().string();
}

/// Folders of scans also hold poses.txt, a map or earlier results, so only the commonest type
/// counts.
std::vector<Path> scansInFolder(const Path& folder)
{
  std::map<std::string, std::map<std::string, Path>> by_extension;
  for (const std::filesystem::directory_entry& entry :
       std::filesystem::directory_iterator(folder)) {
    if (!entry.is_directory() && isCloud(entry.path()) &&
        entry.path().filename().string()[0] != '.') {
      by_extension[extensionOf(entry.path())][naturalKey(entry.path())] = entry.path();
    }
  }
  std::vector<Path> scans;
  for (const std::string_view extension : kExtensions) {
    const std::map<std::string, Path>& sorted = by_extension[std::string(extension)];
    if (sorted.size() > scans.size()) {
      scans.clear();
      for (const auto& [key, path] : sorted) {
        scans.push_back(path);
      }
    }
  }
  if (scans.empty()) {
    throw InputError(fmt::format("the folder {} holds no scans ({})", folder.string(),
                                 fmt::join(kExtensions, " ")));
  }
  return scans;
}

std::vector<Path> scansInList(const Path& list)
{
  const std::string text = decodeText(readFile(list));
  std::vector<Path> scans;
  LineReader lines(text);
  while (const std::optional<std::string_view> line = lines.nextFilled()) {
    if (trim(*line)[0] != '#') {
      scans.push_back(list.parent_path() / trim(*line));
    }
  }
  return scans;
}

} // namespace

void checkCloudExtension(const Path& path)
{
  if (!path.empty() && !isCloud(path)) {
    throw InputError(fmt::format("cannot use {}: its extension is none of {}", path.string(),
                                 fmt::join(kExtensions, " ")));
  }
}

PointTable readCloud(const Path& path)
{
  checkCloudExtension(path);
  std::string file = readFile(path);
  try {
    return parse(std::move(file), extensionOf(path));
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot read {}: {}", path.string(), error.what()));
  }
}

std::string formatCloud(const PointTable& table, const Path& path)
{
  checkCloudExtension(path);
  const std::string extension = extensionOf(path);
  try {
    if (extension == ".pcd") {
      return formatPcd(table);
    }
    if (extension == ".ply") {
      return formatPly(table);
    }
    if (extension == ".bin") {
      return formatKitti(table);
    }
    const char plain_separator = extension == ".tsv" ? '\t' : ' ';
    return formatDelimited(table, extension == ".csv" ? ',' : plain_separator);
  } catch (const InputError& error) {
    throw InputError(fmt::format("cannot write {}: {}", path.string(), error.what()));
  }
}

std::vector<Path> listScans(const std::vector<std::string>& arguments)
{
  std::vector<Path> scans;
  for (const std::string& argument : arguments) {
    std::vector<Path> more{argument};
    if (std::filesystem::is_directory(argument)) {
      more = scansInFolder(argument);
    } else if (argument.rfind('@', 0) == 0 && !std::filesystem::exists(argument)) {
      more = scansInList(argument.substr(1));
    }
    scans.insert(scans.end(), more.begin(), more.end());
  }
  return scans;
}

} // namespace pcl::spherical_shadow::tools
