#include "io/formats.h"
#include "io/text.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstring>

namespace pcl::spherical_shadow::tools {
namespace {

std::string headerWord(std::string name)
{
  std::replace_if(
      name.begin(), name.end(), [](unsigned char letter) { return letter <= ' '; }, '_');
  return name;
}

/// One field for each value in a point, for formats that have no arrays. PCD's padding is dropped.
std::vector<Field> scalarFields(const PointTable& table)
{
  std::vector<Field> scalars;
  for (const Field& field : table.fields()) {
    for (std::size_t element = 0; element < field.count && field.name != "_"; ++element) {
      scalars.push_back({field.count == 1 ? field.name : fmt::format("{}_{}", field.name, element),
                         field.kind, field.size, 1, field.offset + element * field.size});
    }
  }
  return scalars;
}

std::string plyType(const Field& field)
{
  if (field.kind == 'F') {
    return field.size == 4 ? "float" : "double";
  }
  constexpr std::array<const char*, 3> kIntegers{"char", "short", "int"};
  if (field.size == 8) {
    throw InputError(fmt::format("PLY has no 64-bit integer for the field {}; write PCD instead",
                                 quote(field.name)));
  }
  return fmt::format("{}{}", field.kind == 'U' ? "u" : "", kIntegers[field.size / 2]);
}

} // namespace

std::string formatPcd(const PointTable& table)
{
  std::string names;
  std::string sizes;
  std::string kinds;
  std::string counts;
  for (const Field& field : table.fields()) {
    names += " " + headerWord(field.name);
    sizes += fmt::format(" {}", field.size);
    kinds += fmt::format(" {}", field.kind);
    counts += fmt::format(" {}", field.count);
  }
  return fmt::format("VERSION 0.7\nFIELDS{}\nSIZE{}\nTYPE{}\nCOUNT{}\nWIDTH {}\nHEIGHT {}\n"
                     "VIEWPOINT {}\nPOINTS {}\nDATA binary\n",
                     names, sizes, kinds, counts, table.size() / table.height, table.height,
                     fmt::join(table.viewpoint, " "), table.size()) +
         table.bytes();
}

std::string formatPly(const PointTable& table)
{
  const std::vector<Field> fields = scalarFields(table);
  std::string file =
      fmt::format("ply\nformat binary_little_endian 1.0\nelement vertex {}\n", table.size());
  for (const Field& field : fields) {
    file += fmt::format("property {} {}\n", plyType(field), headerWord(field.name));
  }
  file += "end_header\n";
  for (std::size_t index = 0; index < table.size(); ++index) {
    for (const Field& field : fields) {
      file.append(table.point(index) + field.offset, field.size);
    }
  }
  return file;
}

std::string formatKitti(const PointTable& table)
{
  const std::vector<Field> fields = scalarFields(table);
  const auto intensity = std::find_if(fields.begin(), fields.end(),
                                      [](const Field& field) { return field.name == "intensity"; });
  const bool fits = fields.size() == (intensity == fields.end() ? 3U : 4U) &&
                    std::all_of(fields.begin(), fields.end(),
                                [](const Field& field) { return field.size <= sizeof(float); });
  if (!fits) {
    throw InputError("a KITTI file holds only float x, y, z and intensity, and this cloud has "
                     "more; write PCD instead");
  }
  std::string file(table.size() * 4 * sizeof(float), '\0');
  for (std::size_t index = 0; index < table.size(); ++index) {
    const Eigen::Vector3f xyz = table.position(index).cast<float>();
    const double strength =
        intensity == fields.end() ? 0.0 : intensity->load(table.point(index) + intensity->offset);
    const std::array<float, 4> values{xyz.x(), xyz.y(), xyz.z(), static_cast<float>(strength)};
    std::memcpy(&file[index * sizeof(values)], values.data(), sizeof(values));
  }
  return file;
}

std::string formatDelimited(const PointTable& table, char separator)
{
  std::vector<Field> fields = scalarFields(table);
  // Other programs take an XYZ file's first three columns as the coordinates.
  const auto rank = [](const Field& field) {
    return field.name == "x" || field.name == "y" || field.name == "z" ? field.name[0] : '~';
  };
  std::stable_sort(fields.begin(), fields.end(),
                   [&](const Field& a, const Field& b) { return rank(a) < rank(b); });
  std::string file = separator == ' ' ? "# " : "";
  for (const Field& field : fields) {
    file += (separator == ' ' ? headerWord(field.name) : csvCell(field.name)) + separator;
  }
  file.back() = '\n';
  for (std::size_t index = 0; index < table.size(); ++index) {
    for (const Field& field : fields) {
      file += field.format(table.point(index) + field.offset) + separator;
    }
    file.back() = '\n';
  }
  return file;
}

} // namespace pcl::spherical_shadow::tools
