#pragma once

#include "kernels/kernels.h"

#include <Eigen/Geometry>

namespace pcl::spherical_shadow {

/// Count, mean and sample covariance of a voxel's points.
struct Moments {
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::Matrix3f covariance = Eigen::Matrix3f::Zero();
  int count = 0;
};

/// Running sums of offsets from an origin that the owner keeps near the points.
class MomentSums {
public:
  /// Adds a point as its offset from `origin`.
  void add(const float* point, const Eigen::Vector3d& origin)
  {
    const double x = point[0] - origin.x();
    const double y = point[1] - origin.y();
    const double z = point[2] - origin.z();
    const std::array<double, 10> terms{x, y, z, 1.0, x * x, y * y, z * z, x * y, y * z, z * x};
    for (std::size_t term = 0; term < terms.size(); ++term) {
      sums_.data()[term] += terms[term];
    }
  }

  void add(const kernels::OffsetSums& sums)
  {
    sums_.head<4>() += Eigen::Array4f(sums.linear.data()).cast<double>();
    sums_.segment<3>(4) += Eigen::Array3f(sums.squares.data()).cast<double>();
    sums_.tail<3>() += Eigen::Array3f(sums.crossed.data()).cast<double>();
  }

  /// Both must have the same origin.
  void add(const MomentSums& other) { sums_ += other.sums_; }

  int count() const { return static_cast<int>(sums_[3]); }

  Moments moments(const Eigen::Vector3d& origin) const
  {
    Moments result;
    result.count = count();
    const Eigen::Vector3d linear = sums_.head<3>();
    const Eigen::Vector3d offset = linear * (1.0 / std::max(sums_[3], 1.0));
    result.mean = origin + offset;
    const double scale = 1.0 / std::max(sums_[3] - 1.0, 1.0);
    const auto narrowed = [scale](const Eigen::Vector3d& sums) -> Eigen::Vector3f {
      return (sums * scale).cwiseMin(1e30).cwiseMax(-1e30).cast<float>();
    };
    const Eigen::Vector3f s = narrowed(sums_.segment<3>(4).matrix() - linear.cwiseProduct(offset));
    const Eigen::Vector3f c =
        narrowed(sums_.tail<3>().matrix() - linear.cwiseProduct(nextAxes(offset)));
    result.covariance << s.x(), c.x(), c.z(), c.x(), s.y(), c.y(), c.z(), c.y(), s.z();
    return result;
  }

private:
  static Eigen::Vector3d nextAxes(const Eigen::Vector3d& v) { return {v.y(), v.z(), v.x()}; }

  // x, y, z, the count, xx, yy, zz, xy, yz, zx
  Eigen::Array<double, 10, 1> sums_ = Eigen::Array<double, 10, 1>::Zero();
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
