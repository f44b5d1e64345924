#pragma once

#include "kernels/kernels.h"

#include <Eigen/Geometry>

namespace pcl::spherical_shadow {

/// Count, mean and sample covariance of a voxel's points.
struct Moments {
  int count = 0;
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::Matrix3d covariance = Eigen::Matrix3d::Zero();
};

/// Running sums of offsets from an origin that the owner keeps near the points.
class MomentSums {
public:
  void add(const Eigen::Vector3d& offset)
  {
    count_ += 1.0;
    linear_ += offset;
    squares_ += offset.cwiseProduct(offset);
    crossed_ += offset.cwiseProduct(nextAxes(offset));
  }

  void add(const kernels::OffsetSums& sums)
  {
    count_ += sums.linear[3];
    linear_ += Eigen::Vector3f(sums.linear.data()).cast<double>();
    squares_ += Eigen::Vector3f(sums.squares.data()).cast<double>();
    crossed_ += Eigen::Vector3f(sums.crossed.data()).cast<double>();
  }

  /// Both must have the same origin.
  void add(const MomentSums& other)
  {
    count_ += other.count_;
    linear_ += other.linear_;
    squares_ += other.squares_;
    crossed_ += other.crossed_;
  }

  int count() const { return static_cast<int>(count_); }

  Moments moments(const Eigen::Vector3d& origin) const
  {
    Moments result;
    result.count = count();
    const Eigen::Vector3d offset = linear_ * (1.0 / std::max(count_, 1.0));
    result.mean = origin + offset;
    if (count_ > 1.0) {
      const double scale = 1.0 / (count_ - 1.0);
      const Eigen::Vector3d s = (squares_ - linear_.cwiseProduct(offset)) * scale;
      const Eigen::Vector3d c = (crossed_ - linear_.cwiseProduct(nextAxes(offset))) * scale;
      result.covariance << s.x(), c.x(), c.z(), c.x(), s.y(), c.y(), c.z(), c.y(), s.z();
    }
    return result;
  }

private:
  static Eigen::Vector3d nextAxes(const Eigen::Vector3d& v) { return {v.y(), v.z(), v.x()}; }

  double count_ = 0.0;
  Eigen::Vector3d linear_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d squares_ = Eigen::Vector3d::Zero();
  Eigen::Vector3d crossed_ = Eigen::Vector3d::Zero(); // xy, yz, zx
};

inline Eigen::Vector3d toVector(const float* xyz) { return {xyz[0], xyz[1], xyz[2]}; }

/// The kernels' form of p -> rotation * (p - origin).
inline kernels::GridFrame toGridFrame(const Eigen::Matrix3d& rotation,
                                      const Eigen::Vector3d& origin)
{
  kernels::GridFrame frame;
  Eigen::Map<Eigen::Matrix<float, 3, 3, Eigen::RowMajor>>(frame.rotation.data()) =
      rotation.cast<float>();
  Eigen::Map<Eigen::Vector3f>(frame.origin.data()) = origin.cast<float>();
  return frame;
}

} // namespace pcl::spherical_shadow
