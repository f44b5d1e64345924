#include "grid/scan_pattern.h"

#include "grid/statistics.h"

#include <limits>
#include <numeric>

namespace pcl::spherical_shadow {
namespace {

constexpr std::size_t kColumns = 64;
constexpr std::size_t kFineRows = 2048;
constexpr std::size_t kFineRowsPerRow = 64;
constexpr double kFineRowHeight = kPi / kFineRows;

struct ScanPattern {
  double point_spacing = 0.0; // the side of the square of angle that holds one point
  double near_range = 0.0;    // within which the nearer third of the points lie
  double line_spacing = 0.0;  // in elevation; at least point_spacing
};

/// The usual distance between scan lines in a histogram of elevations; 0 if it shows no lines.
double peakSpacing(const std::vector<int>& histogram)
{
  constexpr std::size_t kFewestGaps = 3;
  const auto filled =
      std::count_if(histogram.begin(), histogram.end(), [](int count) { return count > 0; });
  const double threshold =
      0.35 * std::accumulate(histogram.begin(), histogram.end(), 0.0) / static_cast<double>(filled);
  const auto is_line = [&](int count) { return count > threshold; };
  std::vector<double> gaps; // one for each row, so that a few wide gaps outweigh many narrow ones
  std::size_t lines = 0;
  auto begin = std::find_if(histogram.begin(), histogram.end(), is_line);
  auto end = std::find_if_not(begin, histogram.end(), is_line);
  for (auto next = std::find_if(end, histogram.end(), is_line); next != histogram.end();
       next = std::find_if(end, histogram.end(), is_line)) {
    const auto next_end = std::find_if_not(next, histogram.end(), is_line);
    const double distance = static_cast<double>((next - begin) + (next_end - end)) / 2;
    // A narrow gap between broad bands is a dip among lines too close to tell apart.
    gaps.insert(gaps.end(), static_cast<std::size_t>(distance),
                static_cast<double>(4 * (next - end)) >= distance ? distance * kFineRowHeight
                                                                  : 0.0);
    ++lines;
    begin = next;
    end = next_end;
  }
  return lines >= kFewestGaps ? quantile(gaps, 0.5) : 0.0;
}

ScanPattern measurePattern(const Sample& scan, const SensorFrame& sensor)
{
  const kernels::WedgeLayout layout{static_cast<float>(kColumns / (2 * kPi)),
                                    static_cast<float>(1.0 / kFineRowHeight), kColumns, kFineRows};
  std::vector<std::int32_t> wedges(scan.points.size());
  std::vector<float> ranges(scan.points.size());
  kernels::locateInWedges(scan.view(), toGridFrame(sensor.axes.transpose(), sensor.origin), layout,
                          wedges.data(), ranges.data());
  std::vector<int> by_elevation(kFineRows + 1);
  std::vector<int> by_square(kColumns * (kFineRows / kFineRowsPerRow + 1));
  for (const std::int32_t wedge : wedges) {
    const std::size_t fine_row = static_cast<std::size_t>(wedge) / kColumns;
    ++by_elevation[fine_row];
    ++by_square[fine_row / kFineRowsPerRow * kColumns + static_cast<std::size_t>(wedge) % kColumns];
  }
  by_square.erase(std::remove(by_square.begin(), by_square.end(), 0), by_square.end());
  // Above the median, because squares at the edge of the view are only partly filled.
  const double points_in_square = std::max(1.0, quantile(by_square, 0.7)) * scan.stands_for;
  const double point_spacing = 2 * kPi / kColumns / std::sqrt(points_in_square);
  constexpr std::size_t kRangeProbes = 255;
  std::vector<float> some_ranges;
  for (std::size_t i = 0; i < ranges.size(); i += ranges.size() / kRangeProbes + 1) {
    some_ranges.push_back(ranges[i]);
  }
  return {point_spacing, quantile(some_ranges, 0.3),
          std::max(point_spacing, peakSpacing(by_elevation))};
}

} // namespace

SensorFrame withPolesOutOfView(const Sample& scan, const SensorFrame& sensor)
{
  constexpr std::size_t kProbes = 500;
  Eigen::Array3d spread = Eigen::Array3d::Zero();
  for (std::size_t i = 0; i < scan.points.size(); i += scan.points.size() / kProbes + 1) {
    const Eigen::Vector3d beam = toVector(scan.points[i].data()) - sensor.origin;
    spread += (sensor.axes.transpose() * beam.normalized()).array().square();
  }
  spread.z() /= 2; // the stated axis stays unless another is clearly better
  Eigen::Index pole = 2;
  spread.minCoeff(&pole);
  SensorFrame renamed = sensor;
  renamed.axes << sensor.axes.col((pole + 1) % 3), sensor.axes.col((pole + 2) % 3),
      sensor.axes.col(pole);
  return renamed;
}

SensorFrame tiltedAcrossScanLines(SensorFrame sensor)
{
  sensor.axes *=
      Eigen::AngleAxisd(3.0 * kDegree, Eigen::Vector3d(0.6, 0.8, 0.0)).toRotationMatrix();
  return sensor;
}

WedgeRules chooseWedgeRules(const Sample& scan, const SensorFrame& sensor,
                            const GridOptions& options, double scale, double noise)
{
  constexpr double kFewestPoints = 80.0;
  constexpr double kEnoughWedges = 1600.0;
  constexpr double kFewestLines = 3.0;
  constexpr double kWidthInDeviations = 12.0; // or noise hides the near voxels' normals
  constexpr double kNarrowest = 1.0 * kDegree;
  constexpr double kWidest = 15.0 * kDegree;
  const ScanPattern pattern = measurePattern(scan, sensor);
  const double area =
      std::max(kFewestPoints, scan.returns() / kEnoughWedges) * square(pattern.point_spacing);
  const double narrowest =
      std::clamp(kWidthInDeviations * noise / std::max(pattern.near_range, noise + 1e-12),
                 kNarrowest, ShadowOptions().azimuth_resolution);

  WedgeRules rules;
  ShadowOptions& shadow = rules.shadow;
  shadow.elevation_resolution = options.elevation_resolution.value_or(std::clamp(
      std::max(std::sqrt(area), kFewestLines * pattern.line_spacing), narrowest, kWidest));
  const double width = std::clamp(area / shadow.elevation_resolution, narrowest, kWidest);
  shadow.azimuth_resolution =
      options.azimuth_resolution.value_or(2 * kPi / std::round(2 * kPi / width));

  // A surface needs more than one line's worth of points, and a fair share of its wedge.
  const double points_per_line =
      shadow.azimuth_resolution * pattern.line_spacing / square(pattern.point_spacing);
  const double points_per_wedge =
      shadow.azimuth_resolution * shadow.elevation_resolution / square(pattern.point_spacing);
  const double surface =
      std::max(1.3 * points_per_line, 0.3 * std::min(points_per_wedge, kFewestPoints));
  shadow.min_cluster_size = options.min_cluster_size.value_or(std::max(
      options.min_points_per_voxel, static_cast<int>(std::min(surface, kFewestPoints / 2))));
  shadow.radial_padding = options.radial_padding.value_or(shadow.radial_padding * scale);
  shadow.jump_threshold = options.jump_threshold.value_or(shadow.jump_threshold * scale);
  if (!options.jump_threshold) {
    constexpr double kJumpPerRange = 0.04;
    constexpr double kGrazingStretch =
        12.0; // of the line spacing, on ground met at about 5 degrees
    rules.jump_per_range = kJumpPerRange;
    rules.grazing_jump_per_range = kGrazingStretch * pattern.line_spacing;
  }
  return rules;
}

} // namespace pcl::spherical_shadow
