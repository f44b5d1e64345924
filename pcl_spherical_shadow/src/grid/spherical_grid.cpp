#include "grid/spherical_grid.h"

#include "cloud/statistics.h"
#include "kernels/parallel.h"

#include <pcl/spherical_shadow/shadow_grid.h>

namespace pcl::spherical_shadow {
namespace {

constexpr std::size_t kBlock = 2048; // points located at a time, so that they stay in the cache
constexpr std::int32_t kNone = ShadowGrid::kOutside;

std::int32_t binsIn(double span, double width)
{
  // The slack keeps a width that divides the span, but was rounded to float, from adding a sliver.
  return std::max(1, static_cast<std::int32_t>(std::ceil(span / width * (1.0 - 1e-6))));
}

kernels::Run nearestSurface(const float* ranges, std::size_t count, const WedgeRules& rules)
{
  kernels::RunRule rule{static_cast<float>(rules.shadow.jump_threshold),
                        static_cast<float>(rules.jump_per_range), rules.shadow.min_cluster_size};
  const kernels::Run run = kernels::findNearestRun(ranges, count, rule);
  if (run.size > 0 || rules.grazing_jump_per_range <= rules.jump_per_range) {
    return run;
  }
  rule.slope = static_cast<float>(rules.grazing_jump_per_range);
  return kernels::findNearestRun(ranges, count, rule);
}

kernels::SumWindow windowAt(const Eigen::Vector3d& centre, float range_min, float range_max)
{
  const Eigen::Vector3f rounded = centre.cast<float>();
  return {{rounded.x(), rounded.y(), rounded.z(), 0.0F}, range_min, range_max};
}

Moments joinChunks(const WedgeBuffers& buffers, std::size_t voxel)
{
  MomentSums sums;
  for (std::size_t i = voxel; i < buffers.sums.size(); i += buffers.windows.size()) {
    sums.add(buffers.sums[i]);
  }
  return sums.moments(toVector(buffers.windows[voxel].centre.data()));
}

/// With noise across the beam too, one scan line makes a thin rod.
bool isOneScanLine(const Patch& patch, const Eigen::Vector3d& sensor)
{
  return patch.isEdgeOnFrom(sensor) ||
         patch.variances[1] < tuning::kThinnestRod * patch.variances[2];
}

} // namespace

void SphericalGrid::build(const PointView& points, const SensorFrame& sensor,
                          const WedgeRules& rules, int min_count, int threads,
                          WedgeBuffers& buffers)
{
  sensor_ = sensor;
  options_ = rules.shadow;
  layout_ = {static_cast<float>(1.0 / options_.azimuth_resolution),
             static_cast<float>(1.0 / options_.elevation_resolution),
             binsIn(2 * kPi, options_.azimuth_resolution),
             binsIn(kPi, options_.elevation_resolution)};
  buffers.grouped.group(points, frameFor(Eigen::Isometry3d::Identity()), layout_, threads);
  truncateWedges(rules, threads, buffers);

  const std::size_t voxels = truncations_.size();
  const Chunks chunks(points.size, std::max(kPointGrain, 4 * voxels));
  buffers.sums.resize(chunks.count() * (voxels + 1));
  parallelFor(chunks.count(), threads, [&](std::size_t chunk) {
    const std::size_t begin = chunks.begin(chunk);
    kernels::OffsetSums* sums = buffers.sums.data() + chunk * (voxels + 1);
    std::fill_n(sums, voxels + 1, kernels::OffsetSums{});
    kernels::sumOffsets(points.slice(begin, chunks.end(chunk)), false,
                        buffers.grouped.wedgesFrom(begin), buffers.grouped.rangesFrom(begin),
                        voxel_of_wedge_.data(), buffers.windows.data(), sums);
  });
  makePatches(points, min_count, threads, buffers);
}

void SphericalGrid::makePatches(const PointView& points, int min_count, int threads,
                                const WedgeBuffers& buffers)
{
  patches_.resize(truncations_.size());
  const auto make = [&](std::size_t first, std::size_t end, PatchBatch& batch,
                        std::vector<std::uint32_t>& members) {
    for (std::size_t voxel = first; voxel < end; ++voxel) {
      batch.add(joinChunks(buffers, voxel));
    }
    Patch* const made = batch.findAxes(min_count);
    for (std::size_t voxel = first; voxel < end; ++voxel) {
      Patch& patch = made[voxel - first];
      patch.flat = patch.flat && !isOneScanLine(patch, sensor_.origin);
      if (patch.flat) {
        const std::uint32_t* inside = membersOf(truncations_[voxel], patch, buffers, members);
        batch.pick(voxel - first, [points, inside](std::size_t i) { return points[inside[i]]; });
      }
    }
    batch.prove();
    std::copy_n(made, end - first, &patches_[first]);
  };
  parallelFor(Chunks(patches_.size(), 4 * PatchBatch::kSize), threads,
              [&](std::size_t begin, std::size_t end) {
                PatchBatch batch;
                std::vector<std::uint32_t> members;
                for (std::size_t first = begin; first < end; first += PatchBatch::kSize) {
                  make(first, std::min(end, first + PatchBatch::kSize), batch, members);
                }
              });
}

const std::uint32_t* SphericalGrid::membersOf(const Truncation& voxel, const Patch& patch,
                                              const WedgeBuffers& buffers,
                                              std::vector<std::uint32_t>& scratch)
{
  const auto wedge = static_cast<std::size_t>(voxel.wedge);
  const std::uint32_t* all = buffers.grouped.pointsIn(wedge);
  const std::size_t count = buffers.grouped.countIn(wedge);
  if (count == static_cast<std::size_t>(patch.count)) {
    return all;
  }
  scratch.resize(std::max(scratch.size(), count));
  const float* ranges = buffers.grouped.rangesIn(wedge);
  for (std::size_t i = 0, kept = 0; i < count; ++i) {
    scratch[kept] = all[i];
    kept += voxel.holds(ranges[i]) ? 1U : 0U;
  }
  return scratch.data();
}

void SphericalGrid::truncateWedges(const WedgeRules& rules, int threads, WedgeBuffers& buffers)
{
  const auto wedges = static_cast<std::size_t>(layout_.count());
  truncations_.clear();
  for (std::size_t wedge = 0; wedge < wedges; ++wedge) {
    if (buffers.grouped.countIn(wedge) > static_cast<std::size_t>(options_.min_cluster_size)) {
      truncations_.push_back({static_cast<std::int32_t>(wedge)});
    }
  }
  buffers.windows.resize(truncations_.size());
  const auto padding = static_cast<float>(options_.radial_padding);
  parallelFor(truncations_.size(), threads, [&](std::size_t index) {
    Truncation& voxel = truncations_[index];
    const auto wedge = static_cast<std::size_t>(voxel.wedge);
    const kernels::Run run =
        nearestSurface(buffers.grouped.rangesIn(wedge), buffers.grouped.countIn(wedge), rules);
    if (run.size == 0) {
      voxel.wedge = kNone;
      return;
    }
    voxel.range_min = std::max(0.0F, run.first - std::min(padding, (run.first - run.before) / 2));
    voxel.range_max = run.last + std::min(padding, (run.after - run.last) / 2);
    const Voxel limits = limitsOf(voxel);
    const auto azimuth = static_cast<float>(limits.azimuth_min + limits.azimuth_max) / 2;
    const auto elevation = static_cast<float>(limits.elevation_min + limits.elevation_max) / 2;
    const Eigen::Vector3d beam(std::cos(elevation) * std::cos(azimuth),
                               std::cos(elevation) * std::sin(azimuth), std::sin(elevation));
    buffers.windows[index] =
        windowAt(sensor_.origin + sensor_.axes * beam * (run.first + run.last) / 2, voxel.range_min,
                 voxel.range_max);
  });

  std::size_t kept = 0;
  for (std::size_t index = 0; index < truncations_.size(); ++index) {
    if (truncations_[index].wedge != kNone) {
      truncations_[kept] = truncations_[index];
      buffers.windows[kept++] = buffers.windows[index];
    }
  }
  truncations_.resize(kept);
  buffers.windows.resize(kept);
  buffers.windows.emplace_back();
  voxel_of_wedge_.assign(wedges + 1, static_cast<std::int32_t>(kept));
  for (std::size_t voxel = 0; voxel < kept; ++voxel) {
    voxel_of_wedge_[static_cast<std::size_t>(truncations_[voxel].wedge)] =
        static_cast<std::int32_t>(voxel);
  }
}

void SphericalGrid::match(const PointView& source, const Eigen::Isometry3d& pose, bool timed,
                          int threads, WedgeBuffers& buffers,
                          std::vector<VoxelMatch>& matches) const
{
  const std::size_t voxels = patches_.size();
  const Eigen::Isometry3d to_source = pose.inverse();
  buffers.windows.resize(voxels);
  for (std::size_t voxel = 0; voxel < voxels; ++voxel) {
    buffers.windows[voxel] = windowAt(to_source * patches_[voxel].mean,
                                      truncations_[voxel].range_min, truncations_[voxel].range_max);
  }
  buffers.windows.emplace_back();
  const kernels::GridFrame frame = frameFor(pose);
  const Chunks chunks(source.size, std::max(kPointGrain, 4 * voxels));
  buffers.sums.resize(chunks.count() * (voxels + 1));
  parallelFor(chunks.count(), threads, [&](std::size_t chunk) {
    kernels::OffsetSums* sums = buffers.sums.data() + chunk * (voxels + 1);
    std::fill_n(sums, voxels + 1, kernels::OffsetSums{});
    std::array<std::int32_t, kBlock> wedges{};
    std::array<float, kBlock> ranges{};
    for (std::size_t begin = chunks.begin(chunk); begin < chunks.end(chunk); begin += kBlock) {
      const PointView block = source.slice(begin, std::min(begin + kBlock, chunks.end(chunk)));
      kernels::locateInWedges(block, frame, layout_, wedges.data(), ranges.data());
      kernels::sumOffsets(block, timed, wedges.data(), ranges.data(), voxel_of_wedge_.data(),
                          buffers.windows.data(), sums);
    }
  });
  matches.resize(voxels);
  parallelFor(voxels, threads, [&](std::size_t voxel) {
    matches[voxel] = {&patches_[voxel], joinChunks(buffers, voxel)};
    for (std::size_t i = voxel; i < buffers.sums.size() && timed; i += voxels + 1) {
      matches[voxel].time_sums +=
          Eigen::Vector2f(buffers.sums[i].crossed[3], buffers.sums[i].squares[3]);
    }
  });
}

std::vector<std::int32_t> SphericalGrid::locate(const PointView& points) const
{
  std::vector<std::int32_t> voxels(points.size);
  std::array<float, kBlock> ranges{};
  const kernels::GridFrame frame = frameFor(Eigen::Isometry3d::Identity());
  for (std::size_t begin = 0; begin < points.size; begin += kBlock) {
    const PointView block = points.slice(begin, std::min(begin + kBlock, points.size));
    kernels::locateInWedges(block, frame, layout_, &voxels[begin], ranges.data());
    for (std::size_t i = 0; i < block.size; ++i) {
      const auto voxel =
          static_cast<std::size_t>(voxel_of_wedge_[static_cast<std::size_t>(voxels[begin + i])]);
      const bool inside = voxel < truncations_.size() && truncations_[voxel].holds(ranges[i]);
      voxels[begin + i] = inside ? static_cast<std::int32_t>(voxel) : kNone;
    }
  }
  return voxels;
}

bool SphericalGrid::contains(const Patch& voxel, const Eigen::Vector3d& point) const
{
  const Voxel limits = limitsOf(truncations_[static_cast<std::size_t>(&voxel - patches_.data())]);
  const Eigen::Vector3d local = sensor_.axes.transpose() * (point - sensor_.origin);
  const double azimuth = std::atan2(local.y(), local.x());
  const double elevation = std::atan2(local.z(), local.head<2>().norm());
  return azimuth >= limits.azimuth_min && azimuth < limits.azimuth_max &&
         elevation >= limits.elevation_min && elevation < limits.elevation_max &&
         local.norm() >= limits.range_min && local.norm() <= limits.range_max;
}

Voxel SphericalGrid::voxel(std::size_t index) const
{
  Voxel voxel = limitsOf(truncations_[index]);
  voxel.point_count = static_cast<std::size_t>(patches_[index].count);
  voxel.mean = patches_[index].mean;
  voxel.covariance = patches_[index].covariance();
  return voxel;
}

Voxel SphericalGrid::limitsOf(const Truncation& truncation) const
{
  const std::int32_t column = truncation.wedge % layout_.columns;
  const std::int32_t row = truncation.wedge / layout_.columns;
  Voxel voxel;
  voxel.azimuth_min = -kPi + column * options_.azimuth_resolution;
  voxel.azimuth_max = std::min(kPi, voxel.azimuth_min + options_.azimuth_resolution);
  voxel.elevation_min = -kPi / 2 + row * options_.elevation_resolution;
  voxel.elevation_max = std::min(kPi / 2, voxel.elevation_min + options_.elevation_resolution);
  voxel.range_min = truncation.range_min;
  voxel.range_max = truncation.range_max;
  return voxel;
}

kernels::GridFrame SphericalGrid::frameFor(const Eigen::Isometry3d& pose) const
{
  return toGridFrame(sensor_.axes.transpose() * pose.linear(), pose.inverse() * sensor_.origin);
}

} // namespace pcl::spherical_shadow
