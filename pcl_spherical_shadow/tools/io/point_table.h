#pragma once

#include <Eigen/Geometry>

#include <array>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace pcl::spherical_shadow::tools {

/// A file or an argument that cannot be used. The message names the cause.
class InputError : public std::runtime_error {
public:
  using std::runtime_error::runtime_error;
};

inline constexpr std::size_t kMaxPoints = 100'000'000;

struct Field {
  std::string name;
  char kind = 'F'; // as in PCD: F float, I signed, U unsigned
  std::size_t size = 4;
  std::size_t count = 1;
  std::size_t offset = 0; // within a point; set by PointTable

  std::size_t bytes() const { return size * count; }
  double load(const char* element) const;
  /// The field must be able to hold the value.
  void store(double value, char* element) const;
  /// False if the text is not a number that this field can hold.
  bool parse(std::string_view text, char* element) const;
  /// The shortest text that parses back to the same value.
  std::string format(const char* element) const;
};

/// A cloud as its file holds it: every field, in its own type.
class PointTable {
public:
  /// Throws unless the fields are well formed and include x, y and z.
  explicit PointTable(std::vector<Field> fields);

  const std::vector<Field>& fields() const { return fields_; }
  /// The field with this name, or else the first with another name for the same; null if none.
  const Field* find(const std::string& pcl_name) const;
  std::size_t pointSize() const { return point_size_; }
  std::size_t size() const { return bytes_.size() / point_size_; }
  const std::string& bytes() const { return bytes_; }
  char* point(std::size_t index) { return &bytes_[index * point_size_]; }
  const char* point(std::size_t index) const { return &bytes_[index * point_size_]; }

  /// Throws above kMaxPoints.
  void resize(std::size_t points);

  Eigen::Vector3d position(std::size_t index) const;
  /// The coordinates must be floating point.
  void setPosition(std::size_t index, const Eigen::Vector3d& position);
  bool hasReturn(std::size_t index) const;
  /// The viewpoint's. Some writers put all zeros where they know none.
  Eigen::Quaterniond orientation() const;

  PointTable select(const std::vector<int>& indices) const;
  /// The same points with other fields. Each takes its values from the source at its place in
  /// `sources`, or else is zero.
  PointTable convertedTo(const std::vector<Field>& fields, const std::vector<Field>& sources) const;
  /// The same table, with coordinates as floating point of at least `size` bytes.
  PointTable withFloatPositions(std::size_t size) const;

  std::size_t height = 1;
  std::array<double, 7> viewpoint{0, 0, 0, 1, 0, 0, 0}; // x y z, then a quaternion w x y z
  bool is_result = false; // written as a map or an aligned cloud, and so no scan of a sequence
  std::vector<std::string> warnings; // what the reader could not keep

private:
  std::vector<Field> fields_;
  std::array<std::size_t, 3> xyz_{};
  std::size_t point_size_ = 0;
  std::string bytes_;
};

/// Refuses a header's claim before memory is spent on it.
void checkClaim(std::size_t claimed_points, std::size_t room_for);

} // namespace pcl::spherical_shadow::tools
