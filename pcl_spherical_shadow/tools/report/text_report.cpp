#include "report/report.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

namespace pcl::spherical_shadow::tools {
namespace {

/// x y z in metres, then roll pitch yaw in degrees, for R = Rz(yaw) Ry(pitch) Rx(roll).
PlainVector6 forPeople(const PlainMatrix4& pose)
{
  PlainVector6 values;
  values << pose.topRightCorner<3, 1>(), std::atan2(pose(2, 1), pose(2, 2)) / kDegree,
      std::atan2(-pose(2, 0), std::hypot(pose(0, 0), pose(1, 0))) / kDegree,
      std::atan2(pose(1, 0), pose(0, 0)) / kDegree;
  return values;
}

std::string tableRow(const char* label, const PlainVector6& values)
{
  return fmt::format("{:<13}{:11.5f}\n", label, fmt::join(values.data(), values.data() + 6, " "));
}

std::string describeGrid(const GridChoice& grid)
{
  if (grid.type == GridType::Cartesian) {
    return fmt::format("cartesian, from {:.3g} m", grid.voxel_size);
  }
  return fmt::format("spherical, {:.3g} x {:.3g} degrees", grid.shadow.azimuth_resolution / kDegree,
                     grid.shadow.elevation_resolution / kDegree);
}

std::string describeNdt(const Match& match, const PeerResult& ndt)
{
  const PlainMatrix4 apart = ndt.transform - match.result.transform;
  return fmt::format("{}, {:.1f} ms, {:.1f} cm and {:.2f} degrees from ICET",
                     ndt.converged ? "converged" : "failed", ndt.milliseconds,
                     100 * (apart * match.anchor.homogeneous()).norm(),
                     poseError(ndt.transform, match.result.transform).tail<3>().norm() / kDegree);
}

} // namespace

std::string describePair(const Match& match)
{
  const Result& result = match.result;
  PlainVector6 deviations = match.covariance_at_anchor.diagonal().cwiseSqrt();
  deviations.tail<3>() /= kDegree;
  const auto rejected = std::count_if(result.voxels.begin(), result.voxels.end(),
                                      [](const MatchedVoxel& voxel) { return voxel.rejected; });
  std::string text =
      fmt::format("status       {}{}\n", result.converged() ? "" : "FAILED: ", result.message);
  text += fmt::format("grid         {}; {} voxels, {} rejected\ntime         {:.1f} ms\n",
                      describeGrid(match.grid), result.voxels.size(), rejected, match.milliseconds);
  if (match.ndt) {
    text += "pcl::NDT     " + describeNdt(match, *match.ndt) + '\n';
  }
  text += fmt::format("\n{:13}{:>11} {:>11} {:>11} {:>11} {:>11} {:>11}\n", "", "x (m)", "y (m)",
                      "z (m)", "roll (deg)", "pitch (deg)", "yaw (deg)");
  text += tableRow("pose", forPeople(result.transform)) + tableRow("std. dev.", deviations);
  if (match.ndt) {
    text += tableRow("NDT's pose", forPeople(match.ndt->transform));
  }
  for (const PlainVector6& direction : result.unobservable_directions) {
    text += tableRow("unobservable", direction);
  }
  if (!match.anchor.isZero()) {
    text += fmt::format("The deviations are those of the source's point ({}, {}, {}).\n",
                        match.anchor.x(), match.anchor.y(), match.anchor.z());
  }
  text += "\ntransform (source to target)\n";
  // Far from the origin, the rotation's last digits are metres.
  const int decimals = match.anchor.isZero() ? 6 : 13;
  for (int row = 0; row < 4; ++row) {
    for (int column = 0; column < 4; ++column) {
      text += fmt::format(" {:{}.{}f}", result.transform(row, column), decimals + 5, decimals);
    }
    text += '\n';
  }
  return text;
}

std::string describeStep(std::size_t index, const Step& step)
{
  const Match& match = step.match;
  const std::string label = fmt::format("{:>4} {}  ", index, step.source.filename().string());
  if (!step.succeeded()) {
    return label + "FAILED: " + match.result.message + '\n';
  }
  if (step.target.empty()) {
    return label + "start\n";
  }
  const PlainVector6 pose = forPeople(step.pose.transform);
  const std::size_t blind = match.result.unobservable_directions.size();
  return label +
         fmt::format("at {:.3f} {:.3f} {:.3f} m, yaw {:.2f} deg; step +-{:.1f} mm, {:.1f} ms{}{}\n",
                     pose[0], pose[1], pose[2], pose[5],
                     1000 * std::sqrt(match.covariance_at_anchor.topLeftCorner<3, 3>().trace()),
                     match.milliseconds, blind > 0 ? fmt::format("; {} unobservable", blind) : "",
                     match.ndt ? "; NDT " + describeNdt(match, *match.ndt) : "");
}

} // namespace pcl::spherical_shadow::tools
