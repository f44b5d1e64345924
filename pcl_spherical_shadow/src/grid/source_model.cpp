#include "grid/source_model.h"

#include "cloud/deskew.h"
#include "cloud/planar_scan.h"
#include "cloud/statistics.h"
#include "kernels/parallel.h"

#include <limits>

namespace pcl::spherical_shadow {

void SourceModel::build(const Input& input, int threads, BlockSort& sort)
{
  input_ = input;
  has_detail_ = false;
  findSurfaces(threads, sort);
  findProbes(tuning::kProbes, threads);
}

void SourceModel::addDetail(int threads, BlockSort& sort)
{
  if (input_.sample->stands_for > 1.0) {
    has_detail_ = true;
    takeSample(input_.points, 5 * tuning::kSourceSample, threads, detail_);
    findSurfaces(threads, sort);
  }
  findProbes(4 * tuning::kProbes, threads);
}

void SourceModel::follow(const std::optional<SweepMotion>& sweep, int threads, BlockSort& sort)
{
  if (sweep && input_.sweep &&
      body().lengthOf(sweep->steady - input_.sweep->steady) > tuning::kOnSurface * scale()) {
    input_.sweep = sweep;
    findSurfaces(threads, sort);
  }
}

PointView SourceModel::straightened(const PointView& points)
{
  return input_.sweep ? deskew(points, *input_.sweep, deskewed_) : points;
}

void SourceModel::findSurfaces(int threads, BlockSort& sort)
{
  constexpr int kFewestOnALine = 4;
  const Sample& sample = fullestSample();
  const PointView points = straightened(sample.view());
  const Eigen::Vector3d scan_normal = planarScanNormal(sample, input_.sensor);
  cubes_.build(points,
               {sample.centre, obliqueRotation(), scale() / 2,
                scan_normal.isZero() ? tuning::kFewestForSolve : kFewestOnALine, scan_normal},
               threads, sort);
  surfels_ = cubes_.surfels(centre(), std::numeric_limits<double>::infinity());
  beams_.build(points, sample, input_.sensor, cubes_);
}

void SourceModel::findProbes(std::size_t most, int threads)
{
  spreadEvenly(fullestSample(), scale(), most, table_, probes_);
  const PointView places = straightened(probes());
  normals_.resize(places.size);
  parallelFor(places.size, threads,
              [&](std::size_t index) { normals_[index] = normalAt(toVector(places[index])); });
  const auto without = std::count(normals_.begin(), normals_.end(), Eigen::Vector3f::Zero());
  weight_without_normal_ =
      std::max(0.01F, static_cast<float>(square(static_cast<double>(without) /
                                                static_cast<double>(normals_.size() + 1))));
}

Eigen::Vector3f SourceModel::normalAt(const Eigen::Vector3d& point) const
{
  const auto blur = static_cast<float>(square(0.04 * cubes_.layout().leaf_size));
  constexpr float kFarthest = 16.0F; // squared deviations
  const auto distance_to = [&](const Patch& patch) {
    return patch.squaredDeviationsTo(point, blur) +
           kFarthest * static_cast<float>(!patch.proven | !patch.isPlane());
  };
  const Patch* nearest = cubes_.surfaceAround(point);
  if (nearest == nullptr || distance_to(*nearest) >= kFarthest) {
    CubeGrid::Neighbours surfaces;
    nearest = leastOf(surfaces, cubes_.surfacesNear(point, 1, surfaces), kFarthest, distance_to);
  }
  return nearest != nullptr ? Eigen::Vector3f(nearest->axes.col(0)) : Eigen::Vector3f::Zero();
}

} // namespace pcl::spherical_shadow
