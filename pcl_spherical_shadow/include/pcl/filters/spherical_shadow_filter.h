#pragma once

#include <pcl/spherical_shadow/adapters/cloud_view.h>
#include <pcl/spherical_shadow/adapters/sensor_setting.h>
#include <pcl/spherical_shadow/shadow_grid.h>

#include <pcl/filters/filter_indices.h>

#include <string>
#include <utility>
#include <vector>

namespace pcl {

/** \brief Keeps the nearest surface in each wedge of a spherical grid around the sensor.
 *
 * What lies behind that surface is partly in its shadow, and shadow edges move with the sensor and
 * bias scan matching. This is Algorithm 1 of McDermott and Rife, "Mitigating Shadows in Lidar Scan
 * Matching using Spherical Voxels" (2022), with its parameters as the defaults. Units are metres
 * and radians.
 *
 * NaN, infinite and (0,0,0) points are always removed, also with setNegative(true).
 */
template <typename PointT>
class SphericalShadowFilter : public FilterIndices<PointT> {
public:
  using PointCloud = pcl::PointCloud<PointT>;
  using Ptr = shared_ptr<SphericalShadowFilter>;
  using ConstPtr = shared_ptr<const SphericalShadowFilter>;
  using Voxel = spherical_shadow::Voxel;
  using Grid = spherical_shadow::ShadowGrid;

  /** \param extract_removed_indices whether getRemovedIndices() is filled. */
  explicit SphericalShadowFilter(bool extract_removed_indices = false)
      : FilterIndices<PointT>(extract_removed_indices)
  {
    this->filter_name_ = "SphericalShadowFilter";
  }

  /** \brief A null cloud counts as empty, so that filter() cannot leave an earlier result. */
  void setInputCloud(const typename PointCloud::ConstPtr& cloud) override
  {
    this->input_ = cloud ? cloud : typename PointCloud::ConstPtr(new PointCloud);
  }

  /** \brief The width and height of a wedge; 7.2 degrees each by default. */
  void setAngularResolution(double azimuth, double elevation)
  {
    options_.azimuth_resolution = azimuth;
    options_.elevation_resolution = elevation;
  }
  /** \brief Azimuth first, then elevation. */
  std::pair<double, double> getAngularResolution() const
  {
    return {options_.azimuth_resolution, options_.elevation_resolution};
  }

  /** \brief A larger gap in range separates two surfaces; 0.2 m by default. */
  void setJumpThreshold(double threshold) { options_.jump_threshold = threshold; }
  double getJumpThreshold() const { return options_.jump_threshold; }

  /** \brief A surface needs more points than this; 50 by default. */
  void setMinClusterSize(int size) { options_.min_cluster_size = size; }
  int getMinClusterSize() const { return options_.min_cluster_size; }

  /** \brief The most by which a voxel reaches past its points in range; 0.5 m by default. */
  void setRadialPadding(double padding) { options_.radial_padding = padding; }
  double getRadialPadding() const { return options_.radial_padding; }

  /** \brief Where the sensor is in the cloud's frame; by default the cloud's sensor_origin_. */
  void setSensorOrigin(const Eigen::Vector3f& origin) { sensor_.origin = origin; }
  /** \brief The same, from any vector of three or four elements. */
  template <typename Derived>
  void setSensorOrigin(const Eigen::MatrixBase<Derived>& origin)
  {
    sensor_.origin = origin.template head<3>().template cast<float>();
  }
  Eigen::Vector3f getSensorOrigin() const { return sensor_.originFor(this->input_.get()); }

  /** \brief Azimuth turns about the sensor's z. By default the cloud's sensor_orientation_. */
  void setSensorOrientation(const Eigen::Quaternionf& orientation)
  {
    sensor_.orientation = spherical_shadow::SensorSetting::Orientation(orientation);
  }
  Eigen::Quaternionf getSensorOrientation() const
  {
    return sensor_.orientationFor(this->input_.get());
  }

  /** \brief Filters with this grid instead of building one, until it is set to null again.
   *
   * The input must be in the frame of the cloud that the grid was built from.
   */
  void setGrid(const Grid::ConstPtr& grid) { grid_ = given_grid_ = grid; }
  /** \brief The grid that was set, or else the last one built. Null if there is none. */
  Grid::ConstPtr getGrid() const { return grid_; }

  /** \brief The truncated voxels of getGrid(). */
  const std::vector<Voxel>& getVoxels() const;

  /** \brief Why the last call to filter() kept nothing; empty if its input was sound. */
  const std::string& getError() const { return error_; }

protected:
  void applyFilter(Indices& indices) override;
  void applyFilter(PointCloud& output) override;

private:
  /** \throws std::invalid_argument */
  void divide(Indices& kept, Indices* removed);
  void select(Indices& kept, bool list_removed);

  spherical_shadow::ShadowOptions options_;
  spherical_shadow::SensorSetting sensor_;
  Grid::ConstPtr given_grid_;
  Grid::ConstPtr grid_;
  std::string error_;
  spherical_shadow::PackedPoints packed_;
  Indices kept_;
};

} // namespace pcl

#include <pcl/filters/impl/spherical_shadow_filter.hpp>
