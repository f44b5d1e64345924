#include "sequence/frame.h"

#include "cloud/deskew.h"

#include <stdexcept>

namespace pcl::spherical_shadow {

Result Frame::load(const OdometryInput& scan, std::size_t number, bool deskew)
{
  index = number;
  sensor = scan.sensor;
  offset = scan.offset;
  is_swept = deskew && !scan.is_rigid;
  motion.reset();
  lacks_a_direction = false;
  covariance_in_map.setZero();
  timing = {scan.stamp, {}};
  Result result;
  try {
    if (scan.guess && !isRigid(*scan.guess)) {
      result.setStatus(Status::InvalidGuess);
    } else if (scan.points.size == 0) {
      result.setStatus(Status::NoSource);
    } else if (is_swept) {
      sweep.assign(scan.points, scan.times);
      timing = {scan.stamp, sweep.span()};
    } else {
      sweep.assignInstant(scan.points);
      timing = {scan.stamp, roughSpanOf(scan.points, scan.times.values)};
    }
  } catch (const std::invalid_argument& error) {
    result.setStatus(Status::InvalidTimes, error.what());
  }
  return result;
}

PointView Frame::straightened(PackedPoints& scratch) const
{
  return motion ? deskew(sweep.view(), *motion, scratch) : sweep.view();
}

Pose Frame::pose() const { return nearestPose(chain.pose.transform); }

} // namespace pcl::spherical_shadow
