// Aligns two files' clouds, in the files' own coordinates however large they are.
#pragma once

#include "io/scan.h"
#include "match/peer.h"

#include <pcl/spherical_shadow/matcher.h>

#include <optional>

namespace pcl::spherical_shadow::tools {

struct MatchSettings {
  GridOptions grid;
  SolverOptions solver;
  std::optional<Eigen::Vector3d> origin;
  PlainMatrix4 guess = PlainMatrix4::Identity();
  Path guess_file; // if the guess came from one
  bool with_ndt = false;

  SensorFrame sensorOf(const Scan& scan) const
  {
    return {origin ? Eigen::Vector3d(*origin - scan.offset) : scan.sensor.origin, scan.sensor.axes};
  }
};

/// A pose for the scans' offset points, from one for their files.
PlainMatrix4 withOffsets(const PlainMatrix4& transform, const Scan& target, const Scan& source);

struct Match {
  /// In the files' coordinates, but for the voxels, which keep the target's offset.
  Result result;
  /// The source's offset. Far from the origin, the translation's own deviation is only the
  /// rotation's times that distance, so people are shown the deviations at this point.
  Eigen::Vector3d anchor = Eigen::Vector3d::Zero();
  PlainMatrix6 covariance_at_anchor = result.covariance;
  GridChoice grid;
  double milliseconds = 0.0;
  std::optional<PeerResult> ndt;
};

Match matchPair(Matcher& matcher, const Scan& target, const Scan& source, const PlainMatrix4& guess,
                const MatchSettings& settings);

} // namespace pcl::spherical_shadow::tools
