// The usual NDT program: thin the source, set the parameters, align from a guess.
// Only the two marked lines differ.
// Usage: 02_align_like_ndt [TARGET SOURCE]
#include "sample_scans.h"

#include <pcl/filters/approximate_voxel_grid.h>
#include <pcl/registration/icet.h> // was <pcl/registration/ndt.h>

#include <iostream>

int main(int argc, char** argv)
{
  const SampleScans scans = loadOrSimulate(argc, argv, 2, 2);

  // NDT needs this to be fast. ICET accepts it, but is more accurate without.
  const Cloud::Ptr sparse_source(new Cloud);
  pcl::ApproximateVoxelGrid<pcl::PointXYZ> thinning;
  thinning.setLeafSize(0.2F, 0.2F, 0.2F);
  thinning.setInputCloud(scans.clouds[1]);
  thinning.filter(*sparse_source);

  pcl::ICETRegistration<pcl::PointXYZ, pcl::PointXYZ> matcher; // was NormalDistributionsTransform
  matcher.setResolution(1.0F);
  matcher.setStepSize(0.1);
  matcher.setTransformationEpsilon(0.01);
  matcher.setMaximumIterations(35);
  matcher.setInputTarget(scans.clouds[0]);
  matcher.setInputSource(sparse_source);

  const Eigen::Matrix4f guess = Eigen::Matrix4f::Identity(); // or your wheel odometry
  Cloud aligned;
  matcher.align(aligned, guess);
  if (!matcher.hasConverged()) {
    std::cerr << "failed: " << matcher.getStatusMessage() << '\n';
    return 1;
  }
  std::cout << "converged, with a fitness of " << matcher.getFitnessScore() << '\n'
            << matcher.getFinalTransformation() << '\n';

  // What NDT cannot tell you.
  std::cout << "standard deviations (x y z in m, then about x y z in rad):\n"
            << matcher.getCovariance().diagonal().cwiseSqrt().transpose() << '\n';
  return 0;
}
