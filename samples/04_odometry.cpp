// Chains scans into a trajectory, and carries its uncertainty along.
// Usage: 04_odometry [SCAN SCAN... | FOLDER]
#include "sample_scans.h"

#include <pcl/registration/icet.h>
#include <pcl/spherical_shadow/uncertain_pose.h>

#include <cstdio>

int main(int argc, char** argv)
{
  const SampleScans scans = loadOrSimulate(argc, argv, 2, 10);
  pcl::ICETRegistration<pcl::PointXYZ> icet;
  pcl::spherical_shadow::UncertainPose pose; // in the first scan's frame
  Eigen::Matrix4f motion = Eigen::Matrix4f::Identity();
  int failures = 0;

  std::printf("scan     x (m)     y (m)     z (m)  std. dev. (mm)  true error (mm)\n");
  for (std::size_t index = 1; index < scans.clouds.size(); ++index) {
    icet.setInputTarget(scans.clouds[index - 1]);
    icet.setInputSource(scans.clouds[index]);
    Cloud aligned;
    icet.align(aligned, motion); // the last motion predicts the next
    if (icet.hasConverged()) {
      motion = icet.getFinalTransformation();
    } else {
      ++failures; // coast; the covariance is now huge, and says so
    }

    // Adding covariances would be wrong. compose() turns the step's onto the first scan's axes,
    // and lets the heading error so far swing the step.
    pose = pcl::spherical_shadow::compose(pose, {motion.cast<double>(), icet.getCovariance()});

    const Eigen::Vector3d position = pose.transform.topRightCorner<3, 1>();
    std::printf("%4zu %9.3f %9.3f %9.3f %15.2f", index, position.x(), position.y(), position.z(),
                1000 * std::sqrt(pose.covariance.topLeftCorner<3, 3>().trace()));
    if (!scans.truth.empty()) {
      std::printf(" %16.2f", 1000 * (scans.truth[index].topRightCorner<3, 1>() - position).norm());
    }
    std::printf("\n");
  }
  return failures == 0 ? 0 : 1;
}
