#pragma once

#include <pcl/filters/spherical_shadow_filter.h>

#include <pcl/common/point_tests.h>

// PCL compiles these for its own point types only.
#include <pcl/filters/impl/filter_indices.hpp>
#include <pcl/impl/pcl_base.hpp>

#include <stdexcept>

namespace pcl {

template <typename PointT>
const std::vector<spherical_shadow::Voxel>& SphericalShadowFilter<PointT>::getVoxels() const
{
  static const std::vector<Voxel> none;
  return grid_ ? grid_->voxels() : none;
}

template <typename PointT>
void SphericalShadowFilter<PointT>::divide(Indices& kept, Indices* removed)
{
  const PointCloud& input = *this->input_;
  const Indices& chosen = *this->indices_;
  if (input.empty()) {
    throw std::invalid_argument("the input cloud is empty");
  }
  if (!this->fake_indices_ && !spherical_shadow::areInRange(chosen, input.size())) {
    throw std::invalid_argument("an index is outside the input cloud");
  }
  const spherical_shadow::PointView points =
      spherical_shadow::viewOf(input, this->fake_indices_ ? nullptr : &chosen, packed_);
  if (!grid_) {
    grid_ = std::make_shared<const Grid>(points, sensor_.frameFor(input), options_);
  }
  const std::vector<std::int32_t> voxels = grid_->locate(points);
  kept.reserve(points.size);
  for (std::size_t i = 0; i < points.size; ++i) {
    const bool inside = voxels[i] != Grid::kOutside;
    if (this->negative_ ? !inside && spherical_shadow::isReturn(points[i]) : inside) {
      kept.push_back(chosen[i]);
    } else if (removed != nullptr) {
      removed->push_back(chosen[i]);
    }
  }
}

template <typename PointT>
void SphericalShadowFilter<PointT>::select(Indices& kept, bool list_removed)
{
  // The caller may have passed the input indices, or an earlier result, as the output.
  Indices result = &kept == this->indices_.get() ? Indices() : std::move(kept);
  result.clear();
  Indices removed;
  grid_ = given_grid_;
  error_.clear();
  try {
    divide(result, list_removed ? &removed : nullptr);
  } catch (const std::invalid_argument& error) {
    error_ = error.what();
    PCL_ERROR("[pcl::SphericalShadowFilter::applyFilter] %s\n", error.what());
    if (list_removed) {
      removed = *this->indices_;
    }
  }
  kept = std::move(result);
  *this->removed_indices_ = std::move(removed);
}

template <typename PointT>
void SphericalShadowFilter<PointT>::applyFilter(Indices& indices)
{
  select(indices, this->extract_removed_indices_);
}

template <typename PointT>
void SphericalShadowFilter<PointT>::applyFilter(PointCloud& output)
{
  select(kept_, this->extract_removed_indices_ || this->keep_organized_);
  const PointCloud& input = *this->input_;
  if (!this->keep_organized_) {
    output.points.clear();
    output.points.reserve(kept_.size());
    for (const index_t index : kept_) {
      output.points.push_back(input[static_cast<std::size_t>(index)]);
    }
    output.width = static_cast<std::uint32_t>(kept_.size());
    output.height = 1;
    output.is_dense = true;
    return;
  }
  output = input;
  for (const index_t index : *this->removed_indices_) {
    if (static_cast<std::size_t>(index) < output.size()) {
      PointT& point = output[static_cast<std::size_t>(index)];
      point.x = point.y = point.z = this->user_filter_value_;
    }
  }
  output.is_dense = std::all_of(output.begin(), output.end(),
                                [](const PointT& point) { return isXYZFinite(point); });
}

} // namespace pcl
