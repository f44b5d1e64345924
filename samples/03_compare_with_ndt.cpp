// ICET, NDT, and NDT behind the shadow filter, all through one pcl::Registration pointer.
// Usage: 03_compare_with_ndt [TARGET SOURCE]
#include "sample_scans.h"

#include <pcl/common/angles.h>
#include <pcl/filters/spherical_shadow_filter.h>
#include <pcl/filters/voxel_grid.h>
#include <pcl/registration/icet.h>
#include <pcl/registration/ndt.h>

#include <chrono>
#include <cstdio>

using Registration = pcl::Registration<pcl::PointXYZ, pcl::PointXYZ>;

Cloud::Ptr filtered(pcl::Filter<pcl::PointXYZ>& filter, const Cloud::Ptr& cloud)
{
  Cloud::Ptr result(new Cloud);
  filter.setInputCloud(cloud);
  filter.filter(*result);
  return result;
}

void run(const char* name, const Registration::Ptr& matcher, const Cloud::Ptr& target,
         const Cloud::Ptr& source)
{
  const auto start = std::chrono::steady_clock::now();
  matcher->setTransformationEpsilon(1e-4); // with the customary 0.01, NDT stops almost at once
  matcher->setInputTarget(target);
  matcher->setInputSource(source);
  Cloud aligned;
  matcher->align(aligned);
  const std::chrono::duration<double, std::milli> time = std::chrono::steady_clock::now() - start;
  const Eigen::Matrix4f pose = matcher->getFinalTransformation();
  std::printf("%-17s %8.5f %8.5f %8.5f %9.4f %9.1f  %s\n", name, pose(0, 3), pose(1, 3), pose(2, 3),
              pcl::rad2deg(std::atan2(pose(1, 0), pose(0, 0))), time.count(),
              matcher->hasConverged() ? "yes" : "no");
}

int main(int argc, char** argv)
{
  using Icet = pcl::ICETRegistration<pcl::PointXYZ>;
  using Ndt = pcl::NormalDistributionsTransform<pcl::PointXYZ, pcl::PointXYZ>;
  const SampleScans scans = loadOrSimulate(argc, argv, 2, 2);
  const Cloud::Ptr target = scans.clouds[0];
  const Cloud::Ptr source = scans.clouds[1];
  pcl::VoxelGrid<pcl::PointXYZ> thinning; // for NDT's source only
  thinning.setLeafSize(0.25F, 0.25F, 0.25F);
  pcl::SphericalShadowFilter<pcl::PointXYZ> shadows;

  std::printf("                     x (m)    y (m)    z (m) yaw (deg) time (ms)  converged\n");
  if (!scans.truth.empty()) {
    const Eigen::Matrix4d& truth = scans.truth[1];
    std::printf("%-17s %8.5f %8.5f %8.5f %9.4f\n", "truth", truth(0, 3), truth(1, 3), truth(2, 3),
                std::atan2(truth(1, 0), truth(0, 0)) / pcl::spherical_shadow::kDegree);
  }
  const Icet::Ptr icet(new Icet);
  run("ICET", icet, target, source);
  run("NDT", Ndt::Ptr(new Ndt), target, filtered(thinning, source));
  run("filter, then NDT", Ndt::Ptr(new Ndt), filtered(shadows, target),
      filtered(thinning, filtered(shadows, source)));

  const Eigen::Matrix<double, 6, 1> error = icet->getCovariance().diagonal().cwiseSqrt();
  std::printf("%-17s %8.5f %8.5f %8.5f %9.4f\n", "ICET's std. dev.", error[0], error[1], error[2],
              error[5] / pcl::spherical_shadow::kDegree);
  return icet->hasConverged() ? 0 : 1;
}
