#pragma once

#include <pcl/registration/icet_odometry.h>

namespace pcl {

template <typename PointT, typename Scalar>
bool ICETOdometry<PointT, Scalar>::add(const PointCloudConstPtr& cloud,
                                       const std::optional<spherical_shadow::PlainMatrix4>& guess)
{
  spherical_shadow::PackedPoints packed;
  input_.points = {};
  input_.guess = guess;
  input_.stamp.reset();
  if (cloud) {
    if (cloud->header.stamp != 0) {
      input_.stamp = 1e-6 * static_cast<double>(cloud->header.stamp);
    }
    input_.points = spherical_shadow::viewOf(*cloud, nullptr, packed);
    input_.sensor = sensor_.fittingFrameFor(*cloud, input_.points, "ICETOdometry");
    input_.times.values.clear();
    if (options_.deskew || !input_.stamp) {
      spherical_shadow::TimeFieldReader<PointT>::read(*cloud, input_.times.values);
    }
  }
  step_.match.setStatus(Status::NotRun); // stands if memory runs out
  step_ = odometry_.add(input_, options_);
  if (!step_.warning.empty()) {
    PCL_WARN("[pcl::ICETOdometry::registerCloud] %s\n", step_.warning.c_str());
  }
  log_.note("ICETOdometry::registerCloud", step_.match);
  return step_.match.converged();
}

template <typename PointT, typename Scalar>
typename ICETOdometry<PointT, Scalar>::PointCloudPtr ICETOdometry<PointT, Scalar>::getMap() const
{
  const spherical_shadow::PackedPoints points = odometry_.localMap();
  PointCloudPtr map(new PointCloud<PointT>);
  map->resize(points.size());
  spherical_shadow::setPositions(spherical_shadow::viewOf(points), *map);
  return map;
}

} // namespace pcl
