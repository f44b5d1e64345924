// Chains scans into a trajectory, and carries its uncertainty along.
// Usage: 04_odometry [SCAN SCAN... | FOLDER]
#include "sample_scans.h"

#include <pcl/registration/icet_odometry.h>

#include <cstdio>

int main(int argc, char** argv)
{
  const SampleScans scans = loadOrSimulate(argc, argv, 2, 10);
  pcl::ICETOdometry<pcl::PointXYZ> odometry;
  odometry.setUseLocalMap(true);
  // For raw sweeps whose points have times: odometry.setDeskew(true);
  int failures = 0;

  std::printf("scan     x (m)     y (m)     z (m)  std. dev. (mm)  true error (mm)\n");
  for (std::size_t index = 0; index < scans.clouds.size(); ++index) {
    if (!odometry.registerCloud(scans.clouds[index])) {
      ++failures; // the pose is now a prediction, and its huge covariance says so
    }
    const Eigen::Vector3d position =
        odometry.getAbsoluteTransform().topRightCorner<3, 1>().cast<double>();
    std::printf("%4zu %9.3f %9.3f %9.3f %15.2f", index, position.x(), position.y(), position.z(),
                1000 * std::sqrt(odometry.getAbsoluteCovariance().topLeftCorner<3, 3>().trace()));
    if (!scans.truth.empty()) {
      std::printf(" %16.2f", 1000 * (scans.truth[index].topRightCorner<3, 1>() - position).norm());
    }
    std::printf("\n");
  }
  return failures == 0 ? 0 : 1;
}
