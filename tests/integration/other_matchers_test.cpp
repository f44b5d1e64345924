// What pipelines expect of NDT, ndt_omp, fast_gicp and Autoware's matcher.
#include "support/fixtures.h"

#include <pcl/registration/ndt.h>

namespace pcl::spherical_shadow::testing {
namespace {

/// Scores a pose, and does not move it.
class NdtAtRest : public NormalDistributionsTransform<PointXYZ, PointXYZ> {
public:
  double scoreOf(const Cloud::ConstPtr& target, const Cloud& aligned)
  {
    setMaximumIterations(1);
    alignClouds(*this, target, aligned.makeShared()); // sets its Gaussian
    Eigen::Matrix<double, 6, 1> gradient;
    Eigen::Matrix<double, 6, 6> hessian;
    return computeDerivatives(gradient, hessian, aligned, Eigen::Matrix<double, 6, 1>::Zero(),
                              false) /
           static_cast<double>(aligned.size());
  }
};

Cloud::Ptr everyNth(const Cloud& cloud, std::size_t stride)
{
  Cloud::Ptr few(new Cloud);
  for (std::size_t i = 0; i < cloud.size(); i += stride) {
    few->push_back(cloud[i]);
  }
  return few;
}

TEST(NdtScore, IsNdtsOwnOfTheFinalPoseAndZeroAfterAFailure)
{
  const Cloud::Ptr target = streetScan(0);
  const Cloud::Ptr source = everyNth(*streetScan(1), 23);
  Icet icet;
  icet.setUseNdtScore(true);
  for (const float resolution : {1.0F, 2.0F}) {
    NdtAtRest ndt;
    ndt.setResolution(resolution);
    icet.setResolution(resolution);
    const double expected = ndt.scoreOf(target, alignClouds(icet, target, source));
    EXPECT_NEAR(icet.getTransformationProbability(), expected, 1e-3 * expected);
    EXPECT_GT(icet.getNearestVoxelTransformationLikelihood(), 0.2 * expected);
    EXPECT_LT(icet.getNearestVoxelTransformationLikelihood(), expected);
  }
  const double score = icet.getTransformationLikelihood();
  icet.align(*source);
  icet.setInputTarget(nullptr);
  EXPECT_NEAR(icet.getTransformationLikelihood(), score, 1e-3 * score) << "aligned in place";
  icet.align(*source);
  EXPECT_EQ(icet.getTransformationLikelihood(), 0.0);
  EXPECT_EQ(icet.getNearestVoxelTransformationLikelihood(), 0.0);
}

TEST(Console, TheScoreIsExplainedOnceAndARunOfFailuresFadesOut)
{
  const console::VERBOSITY_LEVEL level = console::getVerbosityLevel();
  console::setVerbosityLevel(console::L_INFO);
  ::testing::internal::CaptureStderr();
  Icet icet;
  Cloud aligned;
  for (int scan = 0; scan < 100; ++scan) {
    icet.align(aligned);
    EXPECT_EQ(icet.getTransformationProbability(), 0.0);
  }
  const std::string printed = ::testing::internal::GetCapturedStderr();
  console::setVerbosityLevel(level);
  EXPECT_TRUE(mentions(printed, "setUseNdtScore(true)"));
  EXPECT_TRUE(mentions(printed, "64 failures in a row"));
  EXPECT_EQ(std::count(printed.begin(), printed.end(), '\n'), 14);
}

TEST(FastGicp, ItsSettersAreAcceptedAndItsHessianWeighsAMotionOnTheLeft)
{
  enum class Neighbours { Direct1, Direct7 };
  Icet icet;
  icet.setNumThreads(2);
  icet.setNeighborhoodSearchMethod(Neighbours::Direct7);
  EXPECT_EQ(icet.getNumberOfThreads(), 2U);
  alignClouds(icet, streetScan(0), streetScan(3), streetMotion(0, 3));
  ASSERT_TRUE(icet.hasConverged());
  PlainVector6 motion;
  motion << 1e-4, -2e-4, 3e-4, 2e-4, 1e-4, -1e-4;
  Pose left(Eigen::AngleAxisd(motion.head<3>().norm(), motion.head<3>().normalized()));
  left.translation() = motion.tail<3>();
  const Eigen::Matrix4d pose = icet.getFinalTransformation().cast<double>();
  const PlainVector6 error = poseError(pose, left.matrix() * pose);
  const double expected = error.dot(icet.getInformation() * error);
  EXPECT_NEAR(motion.dot(icet.getFinalHessian() * motion), expected, 0.01 * expected);
}

} // namespace
} // namespace pcl::spherical_shadow::testing
