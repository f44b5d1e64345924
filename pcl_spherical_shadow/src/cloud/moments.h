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
    const Eigen::Array2d xy = Eigen::Array2d(point[0], point[1]) - origin.head<2>().array();
    const Eigen::Array2d zz = Eigen::Array2d::Constant(point[2] - origin.z());
    const Eigen::Array2d first(1.0, 0.0); // pairs that are built from scalars go through memory
    const Eigen::Array2d second(0.0, 1.0);
    sums_.segment<2>(0) += xy;
    sums_.segment<2>(2) += zz * first + second;
    sums_.segment<2>(4) += xy * xy;
    sums_.segment<2>(6) += Eigen::Array2d(zz.x(), xy.x()) * Eigen::Array2d(zz.x(), xy.y());
    sums_.segment<2>(8) += xy.reverse() * zz;
  }

  void add(const kernels::OffsetSums& sums)
  {
    sums_.head<4>() += Eigen::Array4f(sums.linear.data()).cast<double>();
    sums_.segment<3>(4) += Eigen::Array3f(sums.squares.data()).cast<double>();
    sums_.tail<3>() += Eigen::Array3f(sums.crossed.data()).cast<double>();
  }

  /// `part` has some of these points, about the same origin.
  MomentSums without(const MomentSums& part) const
  {
    MomentSums rest;
    rest.sums_ = sums_ - part.sums_;
    return rest;
  }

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
