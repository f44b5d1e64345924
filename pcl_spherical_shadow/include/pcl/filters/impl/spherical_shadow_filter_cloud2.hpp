#pragma once

#include <pcl/filters/spherical_shadow_filter.h>

#include <cstring>

namespace pcl {

inline std::array<PCLPointField, 3> SphericalShadowFilter<PCLPointCloud2>::positionFields() const
{
  std::array<PCLPointField, 3> xyz;
  for (std::size_t axis = 0; axis < 3; ++axis) {
    const std::string name(1, "xyz"[axis]);
    const auto field = std::find_if(input_->fields.begin(), input_->fields.end(),
                                    [&](const PCLPointField& known) { return known.name == name; });
    if (field == input_->fields.end() || field->datatype != PCLPointField::FLOAT32 ||
        field->offset + sizeof(float) > input_->point_step) {
      throw std::invalid_argument("the input cloud has no float32 field named " + name);
    }
    xyz[axis] = *field;
  }
  const std::size_t row = std::size_t{input_->width} * input_->point_step;
  if (input_->data.size() < byteOf(cloudSize() - 1) + input_->point_step ||
      (input_->height > 1 && input_->row_step < row)) {
    throw std::invalid_argument("the input cloud has less data than its width and height claim");
  }
  return xyz;
}

inline void SphericalShadowFilter<PCLPointCloud2>::selectPoints(Indices& kept, bool list_removed)
{
  const auto read = [this] {
    const std::array<PCLPointField, 3> xyz = positionFields();
    packed_.assign(indices_->size(), {});
    for (std::size_t i = 0; i < packed_.size(); ++i) {
      const std::uint8_t* point = &input_->data[byteOf(static_cast<std::size_t>((*indices_)[i]))];
      for (std::size_t axis = 0; axis < 3; ++axis) {
        std::memcpy(&packed_[i][axis], point + xyz[axis].offset, sizeof(float));
      }
    }
    return Input{spherical_shadow::viewOf(packed_), sensor().frameFor(PointCloud<PointXYZ>())};
  };
  removed_indices_->clear();
  select(*indices_, cloudSize(), negative_, read, kept,
         list_removed ? removed_indices_.get() : nullptr);
}

inline void SphericalShadowFilter<PCLPointCloud2>::applyFilter(PCLPointCloud2& output)
{
  Indices kept;
  selectPoints(kept, extract_removed_indices_ || keep_organized_);
  if (keep_organized_ && getError().empty()) {
    output = *input_;
    for (const PCLPointField& field : positionFields()) {
      for (const Indices::value_type index : *removed_indices_) {
        std::memcpy(&output.data[byteOf(static_cast<std::size_t>(index)) + field.offset],
                    &user_filter_value_, sizeof(float));
      }
    }
    output.is_dense =
        static_cast<std::uint8_t>(removed_indices_->empty() || std::isfinite(user_filter_value_));
    return;
  }
  output.fields = input_->fields;
  output.is_bigendian = input_->is_bigendian;
  output.point_step = input_->point_step;
  output.height = 1;
  output.width = static_cast<std::uint32_t>(kept.size());
  output.row_step = output.width * output.point_step;
  output.is_dense = 1;
  output.data.resize(kept.size() * output.point_step);
  for (std::size_t i = 0; i < kept.size(); ++i) {
    std::memcpy(&output.data[i * output.point_step],
                &input_->data[byteOf(static_cast<std::size_t>(kept[i]))], output.point_step);
  }
}

} // namespace pcl
