#include "io/voxel_files.h"

#include <fmt/format.h>

#include <array>

namespace pcl::spherical_shadow::tools {

std::string formatVoxelsAsCsv(const ShadowGrid& grid, const Eigen::Vector3d& offset)
{
  std::string text = "azimuth_min,azimuth_max,elevation_min,elevation_max,range_min,range_max,"
                     "point_count,mean_x,mean_y,mean_z,cov_xx,cov_xy,cov_xz,cov_yy,cov_yz,cov_zz\n";
  for (const Voxel& voxel : grid.voxels()) {
    const Eigen::Vector3d mean = voxel.mean + offset;
    const Eigen::Matrix3d& spread = voxel.covariance;
    text +=
        fmt::format("{},{},{},{},{},{},{},{},{},{},{},{},{},{},{},{}\n", voxel.azimuth_min,
                    voxel.azimuth_max, voxel.elevation_min, voxel.elevation_max, voxel.range_min,
                    voxel.range_max, voxel.point_count, mean.x(), mean.y(), mean.z(), spread(0, 0),
                    spread(0, 1), spread(0, 2), spread(1, 1), spread(1, 2), spread(2, 2));
  }
  return text;
}

std::string formatVoxelsAsMesh(const ShadowGrid& grid, const Eigen::Vector3d& offset)
{
  constexpr std::size_t kCorners = 8;
  constexpr double kRangeOfMidColour = 15.0;
  // By the numbers of Voxel::corner, anticlockwise from outside.
  constexpr std::array<std::array<std::size_t, 4>, 6> kSides{
      {{0, 4, 6, 2}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 6, 7, 3}, {0, 2, 3, 1}, {4, 5, 7, 6}}};
  const std::vector<Voxel>& voxels = grid.voxels();
  std::string text = fmt::format(
      "ply\nformat ascii 1.0\nelement vertex {0}\nproperty {2} x\nproperty {2} y\nproperty {2} z\n"
      "property uchar red\nproperty uchar green\nproperty uchar blue\n"
      "element face {1}\nproperty list uchar int vertex_indices\nend_header\n",
      kCorners * voxels.size(), 2 * kSides.size() * voxels.size(),
      offset.isZero() ? "float" : "double");
  for (const Voxel& voxel : voxels) {
    const long far = std::lround(255 * voxel.range_min / (voxel.range_min + kRangeOfMidColour));
    for (unsigned int corner = 0; corner < kCorners; ++corner) {
      const Eigen::Vector3d position = voxel.corner(corner, grid.sensor()) + offset;
      text += fmt::format("{:.5f} {:.5f} {:.5f} {} 140 {}\n", position.x(), position.y(),
                          position.z(), 255 - far, far);
    }
  }
  for (std::size_t first = 0; first < kCorners * voxels.size(); first += kCorners) {
    for (const auto& [a, b, c, d] : kSides) {
      text +=
          fmt::format("3 {0} {1} {2}\n3 {0} {2} {3}\n", first + a, first + b, first + c, first + d);
    }
  }
  return text;
}

} // namespace pcl::spherical_shadow::tools
