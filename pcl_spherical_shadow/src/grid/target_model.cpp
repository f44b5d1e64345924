#include "grid/target_model.h"

#include "grid/grid_choice.h"
#include "grid/scan_pattern.h"
#include "grid/statistics.h"
#include "grid/validation.h"

namespace pcl::spherical_shadow {
namespace {

constexpr std::size_t kLevels = 4;
constexpr double kLidarScale = 1.0;

/// NDT users raise the resolution to converge from further away, or to suit a sparse map. That must
/// not blunt the result on a dense cloud, so the scale starts no higher than a lidar's.
double smallestScale(double resolution, const Sample& sample)
{
  constexpr double kLargestReduction = 16.0;
  const double scale = std::clamp(kLidarScale, resolution / kLargestReduction, resolution);
  return std::max(std::min(scale, sample.radius / 2), 1e-9);
}

} // namespace

void TargetModel::build(const TargetInput& target, const Sample& sample, int threads,
                        GridBuffers& buffers)
{
  const GridOptions& options = target.options;
  method_ = options.method;
  choice_ = {};
  const bool automatic = options.type == GridType::Automatic;
  const bool told_spherical =
      target.grid || options.type == GridType::Spherical || (automatic && method_ == Method::Paper);
  if (told_spherical ||
      (automatic && isDense(sample) && mayBeOneScan(target.sensor.origin, sample))) {
    buildSearchCubes(sample.view(), sample, options.resolution, threads, buffers.cells);
    buildWedges(target, sample, threads, buffers.wedges);
    if (told_spherical || (couldBeSeenFrom(target.sensor.origin, search_cubes_) &&
                           wedgesServe(wedges_, unitPatches(), sample))) {
      choice_.type = GridType::Spherical;
      cubes_.clear();
      search_cubes_.distrustEdgeOn(wedges_.sensor().origin);
      noise_ = fitNoise(wedges_.patches(), wedges_.sensor().origin);
      return;
    }
  }
  choice_.type = GridType::Cartesian;
  buildSearchCubes(target.points, sample, options.resolution, threads, buffers.cells);
  // A resolution below the point spacing would leave its cubes empty. Growing past a lidar's scale
  // is the user's choice, though: it gives errors of decimetres where there was a clear failure.
  constexpr double kFewestInUnitCell = 3.0;
  for (double resolution = options.resolution;
       resolution < kLidarScale && choice_.scale < sample.radius / 2 &&
       search_cubes_.levels()[unit_level_].typical_count < kFewestInUnitCell;) {
    resolution = std::min(2 * resolution, kLidarScale);
    buildSearchCubes(target.points, sample, resolution, threads, buffers.cells);
  }
  buildCubes(target, sample, threads, buffers.cells);
}

void TargetModel::buildSearchCubes(const PointView& points, const Sample& sample, double resolution,
                                   int threads, CellBuffers& buffers)
{
  constexpr double kPointsInUnitCell = 12.0;
  const double smallest = smallestScale(resolution, sample);
  const double room_to_grow = std::max(1.0, std::min(resolution, sample.radius) / smallest);
  const auto doublings = static_cast<std::size_t>(std::log2(room_to_grow));
  search_cubes_.build(points, {sample.centre, obliqueRotation(), smallest, doublings + kLevels},
                      GridOptions().min_points_per_voxel, threads, buffers);
  unit_level_ = 0;
  while (unit_level_ < doublings &&
         search_cubes_.levels()[unit_level_].typical_count < kPointsInUnitCell) {
    ++unit_level_;
  }
  choice_.scale = search_cubes_.levels()[unit_level_].cell_size;
}

void TargetModel::buildWedges(const TargetInput& target, const Sample& sample, int threads,
                              WedgeBuffers& buffers)
{
  if (target.grid) {
    wedges_ = target.grid->internals();
    choice_.shadow = target.grid->options();
    return;
  }
  SensorFrame sensor = target.sensor;
  WedgeRules rules{target.options.overPaperParameters()};
  if (method_ == Method::Robust) {
    sensor = withPolesOutOfView(sample, sensor);
    rules = chooseWedgeRules(sample, sensor, target.options, choice_.scale, roughNoise());
    validate(rules.shadow);
    sensor = tiltedAcrossScanLines(sensor);
  }
  choice_.shadow = rules.shadow;
  wedges_.build(target.points, sensor, rules, target.options.min_points_per_voxel, threads,
                buffers);
}

void TargetModel::buildCubes(const TargetInput& target, const Sample& sample, int threads,
                             CellBuffers& buffers)
{
  constexpr double kPaperVoxelSize = 3.0;
  constexpr double kVoxelSizeInScales = 0.5;
  constexpr double kVoxelSizeInDeviations = 20.0;
  constexpr int kFewestPoints = 10; // with fewer, the next larger cube does better
  constexpr double kMostReturnsToCoverTwice = 250e3;
  const GridOptions& options = target.options;
  if (method_ == Method::Paper) { // on the frame's axes, with its origin in the middle of a voxel
    const double size = choice_.voxel_size = options.voxel_size.value_or(kPaperVoxelSize);
    const Eigen::Vector3d corner = ((sample.centre / size).array().round() - 0.5) * size;
    choice_.shadow = options.overPaperParameters();
    cubes_.resize(1);
    cubes_[0].build(target.points, {corner, Eigen::Matrix3d::Identity(), size, 1},
                    std::max(options.min_points_per_voxel - 1, choice_.shadow.min_cluster_size) + 1,
                    threads, buffers);
    noise_ = {};
    return;
  }

  // Where points are few, the result depends on where the cuts fall; a second grid averages that.
  choice_.voxel_size = options.voxel_size.value_or(std::clamp(
      kVoxelSizeInDeviations * roughNoise(), kVoxelSizeInScales * choice_.scale, choice_.scale));
  cubes_.resize(sample.returns() <= kMostReturnsToCoverTwice ? 2 : 1);
  const bool from_sensor = cubes_.size() == 2 && mayBeOneScan(target.sensor.origin, sample) &&
                           couldBeSeenFrom(target.sensor.origin, search_cubes_);
  CartesianLayout layout{sample.centre, obliqueRotation(), choice_.voxel_size, kLevels};
  for (CartesianGrid& cubes : cubes_) {
    cubes.build(target.points, layout, std::max(kFewestPoints, options.min_points_per_voxel),
                threads, buffers);
    layout.rotation.transposeInPlace();
    if (from_sensor) {
      cubes.distrustEdgeOn(target.sensor.origin);
    }
  }
  if (from_sensor) {
    search_cubes_.distrustEdgeOn(target.sensor.origin);
  }
  const std::vector<CartesianGrid::Level>& levels = cubes_[0].levels();
  const auto fullest =
      std::max_element(levels.begin(), levels.end(), [](const auto& a, const auto& b) {
        return a.patches.size() < b.patches.size();
      });
  noise_ =
      fitNoise(fullest->patches, from_sensor ? std::optional(target.sensor.origin) : std::nullopt);
  noise_.hidden_roughness = 0.0; // small cubes see the roughness for themselves
}

double TargetModel::roughNoise() const
{
  return std::sqrt(fitNoise(unitPatches(), std::nullopt).isotropic);
}

void TargetModel::match(const PointView& source, const Eigen::Isometry3d& pose, int threads,
                        GridBuffers& buffers, std::vector<VoxelMatch>& matches) const
{
  if (cubes_.empty()) {
    wedges_.match(source, pose, threads, buffers.wedges, matches);
    return;
  }
  matches.clear();
  for (const CartesianGrid& cubes : cubes_) {
    cubes.appendMatches(source, pose, method_ == Method::Robust, buffers.cells, matches);
  }
}

bool TargetModel::contains(const Patch& voxel, const Eigen::Vector3d& point) const
{
  return cubes_.empty() ? wedges_.contains(voxel, point) : cubes_[0].contains(voxel, point);
}

} // namespace pcl::spherical_shadow
