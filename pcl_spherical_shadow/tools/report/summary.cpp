#include "report/summary.h"

namespace pcl::spherical_shadow::tools {
namespace {

Drift measureDrift(const std::vector<Step>& steps, const std::vector<PlainMatrix4>& reference)
{
  constexpr std::size_t kWindow = 25;
  Drift drift{std::min(kWindow, steps.size() - 1)};
  const auto windows = static_cast<double>(steps.size() - drift.window);
  for (std::size_t first = 0, last = drift.window; last < steps.size(); ++first, ++last) {
    double distance = 0.0;
    for (std::size_t index = first; index < last; ++index) {
      distance += (reference[index + 1] - reference[index]).topRightCorner<3, 1>().norm();
    }
    const PlainVector6 error =
        poseError(steps[first].local_pose.transform.inverse() * steps[last].local_pose.transform,
                  reference[first].inverse() * reference[last]);
    drift.percent +=
        distance > 0.0 ? (100 * error.head<3>() / distance).squaredNorm() / windows : 0.0;
    drift.degrees += (error.tail<3>() / kDegree).squaredNorm() / windows;
  }
  return {
      drift.window, std::sqrt(drift.percent), std::sqrt(drift.degrees),
      poseError(steps.back().local_pose.transform, reference[steps.size() - 1]).head<3>().norm()};
}

} // namespace

bool isInAnotherFrame(const std::vector<Step>& steps, const std::vector<PlainMatrix4>& reference)
{
  std::size_t turned = 0;
  for (std::size_t index = 1; index < std::min(steps.size(), reference.size()); ++index) {
    const Eigen::Vector3d ours =
        (steps[index - 1].local_pose.transform.inverse() * steps[index].local_pose.transform)
            .topRightCorner<3, 1>();
    const Eigen::Vector3d theirs =
        (reference[index - 1].inverse() * reference[index]).topRightCorner<3, 1>();
    const bool is_alike =
        std::abs(ours.norm() - theirs.norm()) < 0.2 * theirs.norm() && theirs.norm() > 0.05;
    turned += is_alike && (ours - theirs).norm() > 0.6 * theirs.norm() ? 1U : 0U;
  }
  return 2 * turned >= steps.size();
}

Summary summarise(const std::vector<Step>& steps, const std::vector<PlainMatrix4>& reference)
{
  Summary summary;
  summary.scans = steps.size();
  double milliseconds = 0.0;
  for (std::size_t index = 0; index < steps.size(); ++index) {
    summary.failures += steps[index].succeeded() ? 0U : 1U;
    milliseconds += steps[index].match.milliseconds;
    const Step& before = steps[index - (index > 0 ? 1 : 0)];
    summary.metres += (steps[index].local_pose.transform - before.local_pose.transform)
                          .topRightCorner<3, 1>()
                          .norm();
  }
  summary.scans_per_second =
      milliseconds > 0.0 ? 1000 * static_cast<double>(steps.size()) / milliseconds : 0.0;
  if (!reference.empty() && steps.size() > 1) {
    summary.drift = measureDrift(steps, reference);
  }
  return summary;
}

} // namespace pcl::spherical_shadow::tools
