#include "match/pcl_cloud.h"
#include "match/peer.h"

#include <pcl/registration/ndt.h>

namespace pcl::spherical_shadow::tools {
namespace {

/// On a target that fills none of its voxels, PCL's NDT would print a warning for every point.
class Ndt : public NormalDistributionsTransform<PointXYZ, PointXYZ> {
public:
  bool hasVoxels()
  {
    const Cloud::Ptr centroids = target_cells_.getCentroids();
    return centroids && !centroids->empty();
  }
};

/// FLANN aborts on a point whose squared distance is too large for float.
Cloud::Ptr withinReach(const PointView& points)
{
  Cloud::Ptr cloud = returnsOf(points);
  cloud->erase(std::remove_if(cloud->begin(), cloud->end(),
                              [](const PointXYZ& point) {
                                return point.getArray3fMap().abs().maxCoeff() > 1e9F;
                              }),
               cloud->end());
  return cloud;
}

} // namespace

PeerResult alignWithNdt(const PointView& target, const PointView& source, const PlainMatrix4& guess,
                        const NdtSettings& settings)
{
  const Cloud::Ptr target_cloud = withinReach(target);
  const Cloud::Ptr source_cloud = thinned(withinReach(source), settings.source_leaf);
  if (target_cloud->empty() || source_cloud->empty()) {
    return {guess};
  }
  Ndt ndt;
  ndt.setResolution(static_cast<float>(settings.resolution));
  ndt.setStepSize(0.1 * settings.resolution);
  ndt.setTransformationEpsilon(1e-4 * settings.resolution * settings.resolution);
  ndt.setMaximumIterations(settings.max_iterations);
  const Stopwatch stopwatch;
  ndt.setInputTarget(target_cloud);
  ndt.setInputSource(source_cloud);
  if (!ndt.hasVoxels()) {
    return {guess};
  }
  Cloud aligned;
  ndt.align(aligned, guess.cast<float>());
  if (!ndt.getFinalTransformation().allFinite()) {
    return {guess};
  }
  return {ndt.getFinalTransformation().cast<double>(), ndt.hasConverged(),
          stopwatch.milliseconds()};
}

} // namespace pcl::spherical_shadow::tools
