#pragma once

#include <pcl/filters/spherical_shadow_filter.h>

#include <pcl/common/point_tests.h>

// PCL compiles these for its own point types only.
#include <pcl/filters/impl/filter_indices.hpp>
#include <pcl/impl/pcl_base.hpp>

namespace pcl {

template <typename PointT>
void SphericalShadowFilter<PointT>::selectPoints(Indices& kept, bool list_removed)
{
  const PointCloud& input = *this->input_;
  const auto read = [&] {
    const spherical_shadow::PointView points = spherical_shadow::viewOf(
        input, this->fake_indices_ ? nullptr : this->indices_.get(), packed_);
    return Input{points, sensor().fittingFrameFor(input, points, "SphericalShadowFilter")};
  };
  this->removed_indices_->clear();
  select(*this->indices_, input.size(), this->negative_, read, kept,
         list_removed ? this->removed_indices_.get() : nullptr);
}

template <typename PointT>
void SphericalShadowFilter<PointT>::applyFilter(PointCloud& output)
{
  selectPoints(kept_, this->extract_removed_indices_ || this->keep_organized_);
  const PointCloud& input = *this->input_;
  if (!this->keep_organized_) {
    output.points.clear();
    output.points.reserve(kept_.size());
    for (const Indices::value_type index : kept_) {
      output.points.push_back(input[static_cast<std::size_t>(index)]);
    }
    output.width = static_cast<std::uint32_t>(kept_.size());
    output.height = 1;
    output.is_dense = true;
    return;
  }
  output = input;
  for (const Indices::value_type index : *this->removed_indices_) {
    if (static_cast<std::size_t>(index) < output.size()) {
      PointT& point = output[static_cast<std::size_t>(index)];
      point.x = point.y = point.z = this->user_filter_value_;
    }
  }
  output.is_dense = std::all_of(output.begin(), output.end(),
                                [](const PointT& point) { return isXYZFinite(point); });
}

} // namespace pcl
