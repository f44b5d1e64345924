// The vectorised grid against the paper's prose, written out plainly.
#include <pcl/spherical_shadow/shadow_grid.h>

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <array>
#include <map>

namespace pcl::spherical_shadow::testing {
namespace {

using Xyzw = std::array<float, 4>;

struct PlainVoxel {
  std::vector<std::size_t> members;
  double range_min;
  double range_max;
};

std::vector<PlainVoxel> plainVoxels(const std::vector<Xyzw>& points, const ShadowOptions& options)
{
  std::map<std::pair<int, int>, std::vector<std::pair<double, std::size_t>>> wedges;
  for (std::size_t index = 0; index < points.size(); ++index) {
    const Eigen::Vector3d p = Eigen::Vector3f(points[index].data()).cast<double>();
    const int row =
        static_cast<int>((std::asin(p.z() / p.norm()) + kPi / 2) / options.elevation_resolution);
    const int column =
        static_cast<int>((std::atan2(p.y(), p.x()) + kPi) / options.azimuth_resolution);
    wedges[{row, column}].emplace_back(p.norm(), index);
  }
  std::vector<PlainVoxel> voxels;
  for (auto& [wedge, sorted] : wedges) {
    std::sort(sorted.begin(), sorted.end());
    for (std::size_t begin = 0, end = 1; begin < sorted.size(); begin = end++) {
      while (end < sorted.size() &&
             sorted[end].first - sorted[end - 1].first <= options.jump_threshold) {
        ++end;
      }
      if (static_cast<int>(end - begin) > options.min_cluster_size) {
        const double first = sorted[begin].first;
        const double last = sorted[end - 1].first;
        const double before =
            begin > 0 ? (first - sorted[begin - 1].first) / 2 : options.radial_padding;
        const double after =
            end < sorted.size() ? (sorted[end].first - last) / 2 : options.radial_padding;
        voxels.push_back({{},
                          std::max(0.0, first - std::min(before, options.radial_padding)),
                          last + std::min(after, options.radial_padding)});
        for (std::size_t i = begin; i < end; ++i) {
          voxels.back().members.push_back(sorted[i].second);
        }
        break;
      }
    }
  }
  return voxels;
}

int between(int low, int high)
{
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high));
}

// Widths are whole degrees and gaps whole centimetres. Points and thresholds lie between those, so
// that rounding never decides.
RC_GTEST_PROP(ShadowGrid, AgreesWithThePlainVersion, ())
{
  const ShadowOptions options{between(1, 200) * kDegree, between(1, 100) * kDegree,
                              between(0, 60) / 100.0 + 0.005, between(0, 40),
                              between(0, 100) / 100.0};
  std::vector<Xyzw> points;
  for (int beams = between(1, 25); beams > 0; --beams) {
    const double azimuth = (between(-180, 180) + 0.5) * kDegree;
    const double elevation = (between(-90, 90) + 0.5) * kDegree;
    const int nearest = between(10, 9000);
    const int depth = between(1, 1500);
    for (int count = between(1, 150); count > 0; --count) {
      const double range = (nearest + between(0, depth)) / 100.0;
      points.push_back({static_cast<float>(range * std::cos(elevation) * std::cos(azimuth)),
                        static_cast<float>(range * std::cos(elevation) * std::sin(azimuth)),
                        static_cast<float>(range * std::sin(elevation)), 0.0F});
    }
  }
  const PointView view{points.front().data(), points.size()};
  const ShadowGrid grid(view, {}, options);
  const std::vector<PlainVoxel> expected = plainVoxels(points, options);
  RC_ASSERT(grid.voxels().size() == expected.size());
  std::vector<std::int32_t> homes(points.size(), ShadowGrid::kOutside);
  for (std::size_t index = 0; index < expected.size(); ++index) {
    const Voxel& voxel = grid.voxels()[index];
    const auto count = static_cast<double>(expected[index].members.size());
    Eigen::Vector3d sum = Eigen::Vector3d::Zero();
    Eigen::Matrix3d squares = Eigen::Matrix3d::Zero();
    for (const std::size_t member : expected[index].members) {
      homes[member] = static_cast<std::int32_t>(index);
      const Eigen::Vector3d offset =
          Eigen::Vector3f(points[member].data()).cast<double>() - voxel.mean;
      sum += offset;
      squares += offset * offset.transpose();
    }
    RC_ASSERT(voxel.point_count == expected[index].members.size());
    RC_ASSERT(std::abs(voxel.range_min - expected[index].range_min) < 1e-4);
    RC_ASSERT(std::abs(voxel.range_max - expected[index].range_max) < 1e-4);
    const double width =
        1.0 + voxel.range_max * std::max(options.azimuth_resolution, options.elevation_resolution);
    RC_ASSERT(sum.norm() / count < 1e-5 * width);
    RC_ASSERT((squares / std::max(1.0, count - 1) - voxel.covariance).norm() <
              1e-5 * width * width);
  }
  RC_ASSERT(grid.locate(view) == homes);
}

} // namespace
} // namespace pcl::spherical_shadow::testing
