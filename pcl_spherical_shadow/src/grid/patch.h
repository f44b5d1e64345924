#pragma once

#include "grid/moments.h"
#include "kernels/parallel.h"

#include <vector>

namespace pcl::spherical_shadow {

/// A target voxel's points, by their principal axes.
struct Patch {
  Eigen::Vector3d mean = Eigen::Vector3d::Zero();
  Eigen::Matrix3f axes = Eigen::Matrix3f::Identity();  // columns, the normal first
  Eigen::Vector3f variances = Eigen::Vector3f::Zero(); // ascending
  int count = 0;
  bool flat = false; // has a normal that can be trusted

  Eigen::Vector3d normal() const { return axes.col(0).cast<double>(); }
  Eigen::Matrix3d covariance() const;

  /// Stricter than `flat`, which lets foliage and trunks through to count by their thickness.
  bool isPlane() const { return flat && variances[0] < 0.2F * variances[1]; }

  /// One scan line, spread by range noise, makes a perfect plane that holds the beam and travels
  /// with the sensor. A real surface this close to edge-on gets few points anyway.
  bool isEdgeOnFrom(const Eigen::Vector3d& sensor) const;
};

/// The patch of each of up to kernels::SpreadBatch::kSize moments. Sets `flat` from the shape
/// alone.
void makeBatchOfPatches(const Moments* moments, std::size_t count, int min_count, Patch* patches);

/// `is_surface` is each grid's own test against single scan lines.
template <typename MomentsOf, typename IsSurface>
void makePatches(Patch* patches, std::size_t count, int min_count, int threads,
                 const MomentsOf& moments_of, const IsSurface& is_surface)
{
  constexpr std::size_t kBatch = kernels::SpreadBatch::kSize;
  parallelFor((count + kBatch - 1) / kBatch, threads, [&](std::size_t batch) {
    const std::size_t begin = batch * kBatch;
    const std::size_t size = std::min(kBatch, count - begin);
    std::array<Moments, kBatch> moments;
    for (std::size_t i = 0; i < size; ++i) {
      moments[i] = moments_of(begin + i);
    }
    makeBatchOfPatches(moments.data(), size, min_count, patches + begin);
    std::for_each(patches + begin, patches + begin + size,
                  [&](Patch& patch) { patch.flat = patch.flat && is_surface(patch); });
  });
}

/// The source's points inside one target voxel, in the source's frame.
struct VoxelMatch {
  const Patch* target = nullptr;
  Moments source;
};

} // namespace pcl::spherical_shadow
