#pragma once

#include <pcl/spherical_shadow/stated_origin.h>

#include <pcl/console/print.h>
#include <pcl/point_cloud.h>

#include <optional>
#include <utility>

namespace pcl::spherical_shadow {

/** \brief The sensor's pose as far as the user has stated it. The cloud supplies the rest. */
struct SensorSetting {
  using Orientation = Eigen::Quaternion<float, Eigen::DontAlign>;

  std::optional<Eigen::Vector3f> origin;
  std::optional<Orientation> orientation;
  bool has_warned = false;

  /** \param cloud may be null. */
  template <typename PointT>
  Eigen::Vector3f originFor(const PointCloud<PointT>* cloud) const
  {
    if (origin || cloud == nullptr) {
      return origin.value_or(Eigen::Vector3f::Zero());
    }
    return cloud->sensor_origin_.template head<3>();
  }

  template <typename PointT>
  Eigen::Quaternionf orientationFor(const PointCloud<PointT>* cloud) const
  {
    // Some writers put a VIEWPOINT of all zeros where they know none.
    if (orientation || cloud == nullptr || cloud->sensor_orientation_.coeffs().isZero()) {
      return Eigen::Quaternionf(orientation.value_or(Orientation::Identity()));
    }
    return cloud->sensor_orientation_;
  }

  template <typename PointT>
  SensorFrame frameFor(const PointCloud<PointT>& cloud) const
  {
    const Eigen::Vector4d turn = orientationFor(&cloud).coeffs().template cast<double>();
    // Unlike normalized(), this makes NaN of a zero quaternion, which the core then refuses.
    return {originFor(&cloud).template cast<double>(),
            Eigen::Quaterniond(turn / turn.norm()).toRotationMatrix()};
  }

  /** \brief The same, unless the cloud's own origin belies its points. That is said once. */
  template <typename PointT>
  SensorFrame fittingFrameFor(const PointCloud<PointT>& cloud, const PointView& points,
                              const char* class_name)
  {
    SensorFrame stated = frameFor(cloud);
    if (origin || !isSeenFromZeroInstead(points, stated.origin)) {
      return stated;
    }
    if (!std::exchange(has_warned, true)) {
      PCL_WARN("[pcl::%s] %s\n", class_name, kSeenFromZeroWarning);
    }
    return frameFor(PointCloud<PointT>());
  }
};

} // namespace pcl::spherical_shadow
