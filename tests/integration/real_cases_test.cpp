#include "support/fixtures.h"
#include "support/real_cases.h"

namespace pcl::spherical_shadow::testing {
namespace {

class RealCases : public RealScans, public ::testing::WithParamInterface<std::size_t> {};

TEST_P(RealCases, AreRightOrReportedAsFailed)
{
  const CaseGroup& group = caseGroups()[GetParam()];
  const std::vector<Case> cases = group.make();
  ASSERT_FALSE(cases.empty());
  double right = 0;
  double wrongly_converged = 0;
  std::ostringstream misses;
  Icet icet;
  for (const Case& test_case : cases) {
    alignClouds(icet, test_case.target, test_case.source, test_case.guess);
    const PlainMatrix4 pose = icet.getFinalTransformation().cast<double>();
    ASSERT_TRUE(pose.allFinite());
    EXPECT_EQ(icet.hasConverged(), icet.getStatus() == Status::Converged);
    if (icet.hasConverged() && group.isClose(test_case, pose)) {
      ++right;
    } else {
      wrongly_converged += icet.hasConverged() ? 1 : 0;
      misses << test_case.name << ": " << icet.getStatus() << ", "
             << isNear(pose, test_case.truth, 0, 0).message() << '\n';
    }
  }
  const auto count = static_cast<double>(cases.size());
  EXPECT_GE(right, group.least_right * count) << misses.str();
  EXPECT_LE(wrongly_converged, 0.02 * count) << misses.str();
}

INSTANTIATE_TEST_SUITE_P(, RealCases, ::testing::Range<std::size_t>(0, caseGroups().size()),
                         [](const ::testing::TestParamInfo<std::size_t>& test) {
                           std::string name = caseGroups()[test.param].name;
                           std::replace(name.begin(), name.end(), ' ', '_');
                           return name;
                         });

} // namespace
} // namespace pcl::spherical_shadow::testing
