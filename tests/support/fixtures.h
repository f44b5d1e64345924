#pragma once

#include "support/clouds.h"

#include <pcl/registration/icet.h>
#include <pcl/spherical_shadow/simulation/scenes.h>

#include <gtest/gtest.h>

namespace pcl::spherical_shadow::testing {

using Icet = ICETRegistration<PointXYZ>;

/// Skips its tests unless PCL_SPHERICAL_SHADOW_DATA is set.
class RealScans : public ::testing::Test {
protected:
  void SetUp() override
  {
    if (dataFolder().empty()) {
      GTEST_SKIP() << "PCL_SPHERICAL_SHADOW_DATA is not set";
    }
  }
};

template <typename PointT = PointXYZ>
typename PointCloud<PointT>::Ptr streetScan(int frame)
{
  const simulation::Scan exact = simulation::castScan(simulation::street(), simulation::hdl64e(),
                                                      simulation::streetPlacement(frame));
  return simulation::addNoise(exact, {simulation::Noise::Kind::AlongBeam},
                              static_cast<std::uint32_t>(frame))
      .toCloud<PointCloud<PointT>>();
}

inline Pose streetMotion(int target, int source)
{
  return Pose(Eigen::Matrix4d(
      (simulation::streetPlacement(target).inverse() * simulation::streetPlacement(source))
          .matrix()));
}

template <typename Matrix>
::testing::AssertionResult isNear(const Matrix& pose, const Pose& truth, double metres,
                                  double degrees)
{
  const PlainVector6 error = poseError(pose.template cast<double>(), truth.matrix());
  const double distance = error.head<3>().norm();
  const double angle = error.tail<3>().norm() / kDegree;
  return ::testing::AssertionResult(distance < metres && angle < degrees)
         << distance << " m and " << angle << " degrees off";
}

inline ::testing::AssertionResult mentions(const std::string& text, const std::string& part)
{
  return ::testing::AssertionResult(text.find(part) != std::string::npos)
         << "'" << part << "' in '" << text << "'";
}

/// Through the base class, as most pipelines do. Returns the aligned cloud.
inline Cloud alignClouds(Registration<PointXYZ, PointXYZ>& matcher, const Cloud::ConstPtr& target,
                         const Cloud::ConstPtr& source, const Pose& guess = Pose::Identity())
{
  matcher.setInputTarget(target);
  matcher.setInputSource(source);
  Cloud aligned;
  matcher.align(aligned, guess.matrix().cast<float>());
  return aligned;
}

} // namespace pcl::spherical_shadow::testing
