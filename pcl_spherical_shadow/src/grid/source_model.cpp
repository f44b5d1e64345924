#include "grid/source_model.h"

#include "cloud/deskew.h"
#include "cloud/planar_scan.h"
#include "cloud/statistics.h"
#include "kernels/parallel.h"

namespace pcl::spherical_shadow {

void SourceModel::build(const Sample& sample, const std::optional<SweepMotion>& sweep, double scale,
                        int threads, BlockSort& sort)
{
  const auto straightened = [&](const PointView& points) {
    return sweep ? deskew(points, *sweep, deskewed_) : points;
  };
  cubes_.build(straightened(sample.view()),
               {sample.centre, obliqueRotation(), scale / 2, tuning::kFewestForSolve,
                planarScanNormal(sample, Eigen::Vector3d::Zero())},
               threads, sort);
  spreadEvenly(sample, scale, table_, probes_);
  const PointView places = straightened(probes());
  normals_.resize(places.size);
  parallelFor(places.size, threads,
              [&](std::size_t index) { normals_[index] = normalAt(toVector(places[index])); });
  const auto silent = std::count(normals_.begin(), normals_.end(), Eigen::Vector3f::Zero());
  credit_of_silence_ =
      std::max(0.01F, static_cast<float>(square(static_cast<double>(silent) /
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
