#include "support/fixtures.h"

namespace pcl::spherical_shadow::testing {
namespace {

constexpr float kNan = std::numeric_limits<float>::quiet_NaN();
constexpr float kInfinity = std::numeric_limits<float>::infinity();

/// Starts from a success, so that a stale one would show.
class BadInput : public ::testing::Test {
protected:
  void SetUp() override
  {
    alignClouds(icet, target, source);
    ASSERT_TRUE(icet.hasConverged());
  }

  static void expectRefusal(Icet& matcher, Status status, const std::string& cause,
                            const Eigen::Matrix4f& guess = Eigen::Matrix4f::Identity())
  {
    Registration<PointXYZ, PointXYZ>& base = matcher;
    Cloud aligned;
    ::testing::internal::CaptureStderr();
    base.align(aligned, guess);
    EXPECT_TRUE(mentions(::testing::internal::GetCapturedStderr(), cause));
    EXPECT_FALSE(base.hasConverged());
    EXPECT_EQ(matcher.getStatus(), status);
    EXPECT_TRUE(mentions(matcher.getStatusMessage(), cause));
    EXPECT_TRUE(base.getFinalTransformation().isIdentity());
    EXPECT_GE(matcher.getCovariance().diagonal().minCoeff(), 1.0);
    EXPECT_TRUE(matcher.getInformation().isZero());
    EXPECT_FALSE(std::isnan(base.getFitnessScore()));
  }

  Cloud::Ptr target = thinned(streetScan(0), 0.3);
  Cloud::Ptr source = thinned(streetScan(1), 0.3);
  Icet icet;
};

TEST_F(BadInput, EmptyOrNullClouds)
{
  for (const Cloud::Ptr& nothing : {std::make_shared<Cloud>(), Cloud::Ptr()}) {
    icet.setInputTarget(target);
    icet.setInputSource(nothing);
    expectRefusal(icet, Status::NoSource, "source cloud is missing or empty");
    icet.setInputTarget(nothing);
    icet.setInputSource(source);
    expectRefusal(icet, Status::NoTarget, "target cloud is missing or empty");
  }
  alignClouds(icet, target, source);
  EXPECT_TRUE(icet.hasConverged());
}

TEST_F(BadInput, CloudsThatWereNeverSet)
{
  Icet fresh;
  Registration<PointXYZ, PointXYZ>& base = fresh;
  Cloud aligned;
  base.align(aligned);
  EXPECT_EQ(fresh.getStatus(), Status::NoTarget);
  base.setInputTarget(target);
  base.align(aligned);
  EXPECT_EQ(fresh.getStatus(), Status::NoSource);
  EXPECT_FALSE(base.hasConverged());
  EXPECT_EQ(base.getInputSource(), nullptr);
}

TEST_F(BadInput, TooFewPoints)
{
  for (const Cloud& cloud : {Cloud(5, 1, {1, 2, 3}), Cloud(500, 1, {kNan, 0, 0}),
                             Cloud(500, 1, {0, 0, 0}), Cloud(500, 1, {1, 2, 3})}) {
    icet.setInputTarget(target);
    icet.setInputSource(cloud.makeShared());
    expectRefusal(icet, Status::TooFewPoints, "the source");
    icet.setInputTarget(cloud.makeShared());
    icet.setInputSource(source);
    expectRefusal(icet, Status::TooFewPoints, "the target");
  }
}

TEST_F(BadInput, GuessesThatAreNoRigidTransform)
{
  Eigen::Matrix4f guess = Eigen::Matrix4f::Identity();
  guess(1, 3) = kNan;
  expectRefusal(icet, Status::InvalidGuess, "guess", guess);
  expectRefusal(icet, Status::InvalidGuess, "guess", Eigen::Matrix4f::Zero());
  expectRefusal(icet, Status::InvalidGuess, "guess", Eigen::Vector4f(1, 1, -1, 1).asDiagonal());
}

TEST_F(BadInput, NonsensicalParameters)
{
  const std::vector<std::pair<std::string, std::function<void(Icet&)>>> mistakes{
      {"resolution", [](Icet& matcher) { matcher.setResolution(0); }},
      {"resolution", [](Icet& matcher) { matcher.setResolution(kNan); }},
      {"voxel size", [](Icet& matcher) { matcher.setVoxelSize(-1); }},
      {"iterations", [](Icet& matcher) { matcher.setMaximumIterations(0); }},
      {"step size", [](Icet& matcher) { matcher.setStepSize(-1); }},
      {"outlier ratio", [](Icet& matcher) { matcher.setOutlierRatio(2); }},
      {"epsilon", [](Icet& matcher) { matcher.setTransformationEpsilon(kNan); }},
      {"azimuth", [](Icet& matcher) { matcher.setAngularResolution(7.2, 0.1); }},
      {"too fine", [](Icet& matcher) { matcher.setAngularResolution(1e-6, 1e-6); }},
      {"jump threshold", [](Icet& matcher) { matcher.setJumpThreshold(0); }},
      {"cluster size", [](Icet& matcher) { matcher.setMinClusterSize(-1); }},
      {"padding", [](Icet& matcher) { matcher.setRadialPadding(kNan); }},
      {"origin",
       [](Icet& matcher) {
         matcher.setSensorOrigin({kNan, 0, 0});
       }},
      {"orientation",
       [](Icet& matcher) {
         matcher.setSensorOrientation({0, 0, 0, 0});
       }},
      {"index",
       [](Icet& matcher) {
         matcher.setIndices(std::make_shared<Indices>(Indices{0, 1 << 30}));
       }},
      {"index", [](Icet& matcher) { matcher.setIndices(std::make_shared<Indices>(Indices{-1})); }}};
  for (const auto& [cause, make_mistake] : mistakes) {
    Icet copy(icet);
    make_mistake(copy);
    expectRefusal(copy, Status::InvalidParameter, cause);
  }
}

TEST_F(BadInput, UtmCoordinatesAreNamedAsTheCause)
{
  ::testing::internal::CaptureStderr();
  icet.setInputTarget(moved(*target, poseAt({4.5e5, 5.4e6, 100})));
  EXPECT_TRUE(mentions(::testing::internal::GetCapturedStderr(), "UTM"));
  expectRefusal(icet, Status::CoordinatesTooLarge, "float");
}

TEST_F(BadInput, NoReturnsAreSkippedWhateverIsDenseSays)
{
  const std::array<PointXYZ, 5> junk{
      {{kNan, 1, 1}, {1, kInfinity, 1}, {0, 0, 0}, {1, 1, -kInfinity}, {3e38F, 1e30F, 1}}};
  for (const double leaf : {0.0, 0.3}) { // one for each grid
    const std::array<Cloud::Ptr, 2> clouds{thinned(streetScan(0), leaf),
                                           thinned(streetScan(1), leaf)};
    for (const Cloud::Ptr& cloud : clouds) {
      for (std::size_t index = 0; index < cloud->size(); index += 7) {
        (*cloud)[index] = junk[index % junk.size()];
      }
      cloud->is_dense = true;
    }
    alignClouds(icet, clouds[0], clouds[1]);
    EXPECT_TRUE(icet.hasConverged());
    EXPECT_TRUE(isNear(icet.getFinalTransformation(), streetMotion(0, 1), 0.01, 0.05));
  }
}

TEST_F(BadInput, ShapelessCloudsGiveNoConfidentPose)
{
  std::mt19937 random;
  const auto uniform = [&] { return static_cast<float>(random() % 20000) / 1000; };
  const std::vector<std::function<PointXYZ()>> shapes{
      [&] { return PointXYZ(uniform(), 1, 1); }, [&] { return PointXYZ(uniform(), uniform(), 1); },
      [&] { return PointXYZ(uniform(), uniform(), uniform()); }};
  for (const std::function<PointXYZ()>& draw : shapes) {
    for (const std::uint32_t size : {40U, 50000U}) {
      for (const Cloud::Ptr& cloud : {target, source}) {
        *cloud = Cloud(size, 1);
        std::generate(cloud->begin(), cloud->end(), draw);
      }
      alignClouds(icet, target, source);
      EXPECT_TRUE(icet.getFinalTransformation().allFinite());
      EXPECT_TRUE(icet.getCovariance().allFinite());
      EXPECT_GT(icet.getCovariance().diagonal().maxCoeff(), 1.0);
    }
  }
}

TEST_F(BadInput, AGuessBeyondTheTargetIsReturnedAsFailed)
{
  for (const double distance : {1e3, 1e30}) {
    const Pose guess = poseAt({distance, 0, 0});
    alignClouds(icet, target, source, guess);
    EXPECT_EQ(icet.getStatus(), Status::NoOverlap);
    EXPECT_EQ(icet.getFinalTransformation(), guess.matrix().cast<float>());
  }
}

} // namespace
} // namespace pcl::spherical_shadow::testing
