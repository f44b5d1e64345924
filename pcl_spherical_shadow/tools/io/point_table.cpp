#include "io/point_table.h"

#include "io/column_names.h"
#include "io/text.h"

#include <fmt/format.h>

#include <cstring>

namespace pcl::spherical_shadow::tools {
namespace {

constexpr std::size_t kMaxPointSize = 1U << 16U;

/// Calls `use` with a zero of the field's type.
template <typename Use>
auto withType(const Field& field, const Use& use)
{
  if (field.kind == 'F') {
    return field.size == 4 ? use(float{}) : use(double{});
  }
  const bool is_signed = field.kind == 'I';
  switch (field.size) {
  case 1:
    return is_signed ? use(std::int8_t{}) : use(std::uint8_t{});
  case 2:
    return is_signed ? use(std::int16_t{}) : use(std::uint16_t{});
  case 4:
    return is_signed ? use(std::int32_t{}) : use(std::uint32_t{});
  default:
    return is_signed ? use(std::int64_t{}) : use(std::uint64_t{});
  }
}

bool isWellFormed(const Field& field)
{
  const bool wide = field.size == 4 || field.size == 8;
  const bool integer =
      (field.kind == 'I' || field.kind == 'U') && (wide || field.size == 1 || field.size == 2);
  return (integer || (field.kind == 'F' && wide)) && field.count >= 1 &&
         field.count <= kMaxPointSize;
}

} // namespace

double Field::load(const char* element) const
{
  return withType(*this, [&](auto value) {
    std::memcpy(&value, element, sizeof(value));
    return static_cast<double>(value);
  });
}

void Field::store(double value, char* element) const
{
  withType(*this, [&](auto zero) {
    const auto converted = static_cast<decltype(zero)>(value);
    std::memcpy(element, &converted, sizeof(converted));
  });
}

bool Field::parse(std::string_view text, char* element) const
{
  return withType(*this, [&](auto zero) {
    const std::optional<decltype(zero)> value = parseAs<decltype(zero)>(text);
    if (value) {
      std::memcpy(element, &*value, sizeof(zero));
    }
    return value.has_value();
  });
}

std::string Field::format(const char* element) const
{
  return withType(*this, [&](auto value) {
    std::memcpy(&value, element, sizeof(value));
    return fmt::to_string(+value);
  });
}

PointTable::PointTable(std::vector<Field> fields) : fields_(std::move(fields))
{
  for (Field& field : fields_) {
    if (!isWellFormed(field)) {
      throw InputError(
          fmt::format("the field {} has an impossible type, size or count", quote(field.name)));
    }
    field.offset = point_size_;
    point_size_ += field.bytes();
    if (point_size_ > kMaxPointSize) {
      throw InputError(
          fmt::format("one point takes more than the limit of {} bytes", kMaxPointSize));
    }
  }
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string name(1, "xyz"[axis]);
    const auto found = std::find_if(fields_.begin(), fields_.end(), [&](const Field& field) {
      return lowercase(field.name) == name;
    });
    if (found == fields_.end()) {
      throw InputError(fmt::format("it has no field named {}", name));
    }
    found->name = name;
    xyz_[axis] = static_cast<std::size_t>(found - fields_.begin());
  }
}

const Field* PointTable::find(const std::string& pcl_name) const
{
  auto found = std::find_if(fields_.begin(), fields_.end(),
                            [&](const Field& field) { return field.name == pcl_name; });
  if (found == fields_.end()) {
    found = std::find_if(fields_.begin(), fields_.end(),
                         [&](const Field& field) { return pclNameOf(field.name) == pcl_name; });
  }
  return found == fields_.end() ? nullptr : &*found;
}

void PointTable::resize(std::size_t points)
{
  if (points > kMaxPoints) {
    throw InputError(fmt::format("it has more points than the limit of {}", kMaxPoints));
  }
  bytes_.resize(points * point_size_);
}

Eigen::Vector3d PointTable::position(std::size_t index) const
{
  const auto along = [&](std::size_t axis) {
    const Field& field = fields_[xyz_[axis]];
    return field.load(point(index) + field.offset);
  };
  return {along(0), along(1), along(2)};
}

void PointTable::setPosition(std::size_t index, const Eigen::Vector3d& position)
{
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const Field& field = fields_[xyz_[axis]];
    field.store(position[static_cast<Eigen::Index>(axis)], point(index) + field.offset);
  }
}

bool PointTable::hasReturn(std::size_t index) const
{
  const Eigen::Vector3d xyz = position(index);
  return xyz.allFinite() && !xyz.isZero(0.0);
}

Eigen::Quaterniond PointTable::orientation() const
{
  const auto& [x, y, z, w, i, j, k] = viewpoint;
  const Eigen::Quaterniond stated(w, i, j, k);
  return stated.norm() > 0.0 ? stated.normalized() : Eigen::Quaterniond::Identity();
}

PointTable PointTable::select(const std::vector<int>& indices) const
{
  PointTable selected(fields_);
  selected.viewpoint = viewpoint;
  selected.height = indices.size() == size() ? height : 1;
  for (const int index : indices) {
    selected.bytes_.append(point(static_cast<std::size_t>(index)), point_size_);
  }
  return selected;
}

PointTable PointTable::withFloatPositions(std::size_t size) const
{
  std::vector<Field> fields = fields_;
  for (const std::size_t index : xyz_) {
    fields[index].kind = 'F';
    fields[index].size = std::max(size, fields[index].size);
  }
  return convertedTo(fields, fields_);
}

PointTable PointTable::convertedTo(const std::vector<Field>& fields,
                                   const std::vector<Field>& sources) const
{
  PointTable converted(fields);
  converted.height = height;
  converted.viewpoint = viewpoint;
  converted.is_result = is_result;
  converted.resize(size());
  for (std::size_t column = 0; column < sources.size(); ++column) {
    const Field& from = sources[column];
    const Field& to = converted.fields_[column];
    for (std::size_t index = 0; index < size(); ++index) {
      const char* in = point(index) + from.offset;
      char* out = converted.point(index) + to.offset;
      if (from.kind == to.kind && from.size == to.size) {
        std::memcpy(out, in, from.bytes());
        continue;
      }
      for (std::size_t element = 0; element < from.count; ++element) {
        to.store(from.load(in + element * from.size), out + element * to.size);
      }
    }
  }
  return converted;
}

void checkClaim(std::size_t claimed_points, std::size_t room_for)
{
  if (claimed_points > kMaxPoints) {
    throw InputError(fmt::format("its header claims {} points, more than the limit of {}",
                                 claimed_points, kMaxPoints));
  }
  if (claimed_points > room_for) {
    throw InputError(
        fmt::format("it is truncated: its header claims {} points, but it holds at most {}",
                    claimed_points, room_for));
  }
}

} // namespace pcl::spherical_shadow::tools
