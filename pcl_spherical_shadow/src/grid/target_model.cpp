#include "grid/target_model.h"

#include "cloud/planar_scan.h"
#include "cloud/scan_pattern.h"
#include "cloud/statistics.h"
#include "grid/grid_choice.h"
#include "grid/wedge_rules.h"
#include "kernels/parallel.h"
#include "validation.h"

namespace pcl::spherical_shadow {

void TargetModel::build(const TargetInput& target, const Sample& sample, int threads,
                        GridBuffers& buffers)
{
  buildGrids(target, sample, threads, buffers);
  beams_.build(sample.view(), sample, target.sensor.origin, search_cubes_);
}

void TargetModel::buildGrids(const TargetInput& target, const Sample& sample, int threads,
                             GridBuffers& buffers)
{
  const GridOptions& options = target.options;
  method_ = options.method;
  choice_ = {};
  pieces_ = {};
  search_cubes_are_final_ = false;
  const Eigen::Vector3d scan_normal = planarScanNormal(sample, target.sensor.origin);
  const bool automatic = options.type == GridType::Automatic;
  const bool told_spherical =
      target.grid || options.type == GridType::Spherical || (automatic && method_ == Method::Paper);
  if (told_spherical || (automatic && scan_normal.isZero() && isDense(sample) &&
                         mayBeOneScan(target.sensor.origin, sample))) {
    buildSearchCubes(sample.view(), sample, options, scan_normal, threads, buffers.sort);
    if (told_spherical || couldBeSeenFrom(target.sensor.origin, search_cubes_)) {
      buildWedges(target, sample, threads, buffers.wedges);
      if (told_spherical || wedgesServe(wedges_, search_cubes_, sample)) {
        choice_.type = GridType::Spherical;
        final_cubes_.clear();
        search_cubes_.trimSpares();
        search_cubes_.distrustEdgeOn(wedges_.sensor().origin);
        noise_ = fitNoise(wedges_.patches(), wedges_.sensor().origin);
        return;
      }
    }
  }
  choice_.type = GridType::Cartesian;
  buildSearchCubes(target.points, sample, options, scan_normal, threads, buffers.sort);
  search_cubes_.trimSpares();
  buildCubes(target, sample, threads, buffers.sort);
}

// NDT users raise the resolution to converge from further away, or to suit a sparse map. That must
// not blunt the result on a dense cloud, so the scale starts no higher than a lidar's and doubles
// only while its cubes are poorly filled. Past a lidar's scale that is the user's choice: it gives
// errors of decimetres where there was a clear failure.
void TargetModel::buildSearchCubes(const PointView& points, const Sample& sample,
                                   const GridOptions& options, const Eigen::Vector3d& scan_normal,
                                   int threads, BlockSort& sort)
{
  constexpr double kLidarScale = 1.0;
  double& scale = choice_.scale;
  scale = std::clamp(kLidarScale, options.resolution / 16, options.resolution);
  scale = std::max(std::min(scale, sample.radius / 2), 1e-9);
  // A 2D scan's line takes fewer points than a plane.
  const int min_count = scan_normal.isZero()
                            ? std::max(options.min_points_per_voxel, tuning::kFewestForSolve)
                            : std::max(3, options.min_points_per_voxel - 2);
  for (;; scale *= 2) {
    search_cubes_.build(points,
                        {sample.centre, obliqueRotation(), scale / 2, min_count, scan_normal},
                        threads, sort);
    const auto [with_three, with_twelve] = search_cubes_.crowding();
    if (!(with_twelve < 0.5 && 2 * scale <= std::min(options.resolution, sample.radius)) &&
        !(with_three < 0.5 && scale < std::min(kLidarScale, sample.radius / 2))) {
      return;
    }
  }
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
                             BlockSort& sort)
{
  constexpr double kPaperVoxelSize = 3.0;
  constexpr double kVoxelSizeInDeviations = 20.0;
  const GridOptions& options = target.options;
  CubeLayout layout = search_cubes_.layout();
  if (method_ == Method::Paper) { // on the frame's axes, with its origin in the middle of a voxel
    const double size = choice_.voxel_size = options.voxel_size.value_or(kPaperVoxelSize);
    choice_.shadow = options.overPaperParameters();
    layout = {((sample.centre / size).array().round() - 0.5) * size, Eigen::Matrix3d::Identity(),
              size,
              std::max(options.min_points_per_voxel - 1, choice_.shadow.min_cluster_size) + 1};
    layout.as_in_paper = true;
    final_cubes_.resize(1);
    final_cubes_[0].build(target.points, layout, threads, sort);
    noise_ = {};
    return;
  }

  layout.leaf_size = choice_.voxel_size = options.voxel_size.value_or(
      std::clamp(kVoxelSizeInDeviations * roughNoise(), layout.leaf_size, choice_.scale));
  search_cubes_are_final_ = layout.leaf_size == search_cubes_.layout().leaf_size;
  // Where points are few, the result depends on where the cuts fall; a second grid averages that.
  const std::size_t coverings = sample.returns() <= tuning::kMostReturnsOfAScan ? 2 : 1;
  const bool from_sensor = layout.scan_normal.isZero() &&
                           sample.returns() <= tuning::kMostReturnsOfAScan &&
                           mayBeOneScan(target.sensor.origin, sample) &&
                           couldBeSeenFrom(target.sensor.origin, search_cubes_);
  final_cubes_.resize(coverings - (search_cubes_are_final_ ? 1 : 0));
  for (CubeGrid& cubes : final_cubes_) {
    layout.rotation.transposeInPlace();
    cubes.build(target.points, layout, threads, sort);
    cubes.trimSpares();
    if (from_sensor) {
      cubes.distrustEdgeOn(target.sensor.origin);
    }
  }
  if (from_sensor) {
    search_cubes_.distrustEdgeOn(target.sensor.origin);
  }
  fitNoiseOfCubes(from_sensor ? std::optional(target.sensor.origin) : std::nullopt);
}

void TargetModel::startPieces(const TargetInput& piece, const Sample& sample, int threads,
                              BlockSort& sort)
{
  method_ = Method::Robust;
  choice_ = {};
  choice_.type = GridType::Cartesian;
  buildSearchCubes(piece.points, sample, piece.options,
                   planarScanNormal(sample, piece.sensor.origin), threads, sort);
  search_cubes_.reset(search_cubes_.layout());
  choice_.voxel_size = search_cubes_.layout().leaf_size;
  search_cubes_are_final_ = true;
  final_cubes_.clear();
  beams_.clear();
  pieces_ = {};
}

void TargetModel::setPiece(const std::string& id, const PointView& points, int threads,
                           BlockSort& sort)
{
  pieces_.set(id, points, threads, sort, search_cubes_);
  fitNoiseOfCubes(std::nullopt);
}

void TargetModel::fitNoiseOfCubes(const std::optional<Eigen::Vector3d>& viewpoint)
{
  noise_ = fitNoise(search_cubes_.somePatches(search_cubes_.fullestLevel()), viewpoint);
  noise_.hidden_roughness = 0.0; // small cubes see the roughness for themselves
}

double TargetModel::roughNoise() const
{
  return std::sqrt(fitNoise(search_cubes_.somePatches(1), std::nullopt).isotropic);
}

void TargetModel::match(const PointView& source, const Eigen::Isometry3d& pose, bool timed,
                        int threads, GridBuffers& buffers, std::vector<VoxelMatch>& matches) const
{
  if (choice_.type == GridType::Spherical) {
    wedges_.match(source, pose, timed, threads, buffers.wedges, matches);
    return;
  }
  const auto count = static_cast<std::size_t>(coverings());
  const auto grid = [&](std::size_t index) -> const CubeGrid& {
    return index < final_cubes_.size() ? final_cubes_[index] : search_cubes_;
  };
  parallelFor(count, threads, [&](std::size_t index) {
    grid(index).sum(source, pose, timed, buffers.cubes[index]);
  });
  matches.clear();
  for (std::size_t index = 0; index < count; ++index) {
    grid(index).appendMatches(buffers.cubes[index], pose, matches);
  }
}

double TargetModel::coverings() const
{
  return std::max(1.0,
                  static_cast<double>(final_cubes_.size()) + (search_cubes_are_final_ ? 1 : 0));
}

bool TargetModel::contains(const Patch& voxel, const Eigen::Vector3d& point) const
{
  return final_cubes_.empty() ? wedges_.contains(voxel, point)
                              : final_cubes_[0].contains(voxel, point);
}

} // namespace pcl::spherical_shadow
