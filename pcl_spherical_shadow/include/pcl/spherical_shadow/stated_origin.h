#pragma once

#include <pcl/spherical_shadow/export.h>
#include <pcl/spherical_shadow/geometry.h>
#include <pcl/spherical_shadow/point_view.h>

namespace pcl::spherical_shadow {

/** \brief Whether the points were plainly taken from (0,0,0), and not from their stated origin.
 *
 * ROS's pointcloud_to_pcd leaves the points in the sensor's frame, and states the sensor's pose in
 * the world.
 */
PCL_SPHERICAL_SHADOW_EXPORT bool isSeenFromZeroInstead(const PointView& points,
                                                       const Eigen::Vector3d& stated_origin);

inline constexpr const char* kSeenFromZeroWarning =
    "the cloud's stated sensor origin does not fit its points and (0,0,0) does, so that is used";

} // namespace pcl::spherical_shadow
