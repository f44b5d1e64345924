#include "benchmarks/gicp_peer.h"

#include "match/pcl_cloud.h"

#include <pcl/registration/gicp.h>

namespace pcl::spherical_shadow::testing {

tools::PeerResult alignWithGicp(const PointView& target, const PointView& source,
                                const PlainMatrix4& guess, double leaf)
{
  const tools::Cloud::Ptr target_cloud = tools::thinned(tools::returnsOf(target), leaf);
  const tools::Cloud::Ptr source_cloud = tools::thinned(tools::returnsOf(source), leaf);
  GeneralizedIterativeClosestPoint<PointXYZ, PointXYZ> gicp;
  gicp.setMaxCorrespondenceDistance(1.0);
  const tools::Stopwatch stopwatch;
  gicp.setInputTarget(target_cloud);
  gicp.setInputSource(source_cloud);
  tools::Cloud aligned;
  gicp.align(aligned, guess.cast<float>());
  return {gicp.getFinalTransformation().cast<double>(), gicp.hasConverged(),
          stopwatch.milliseconds()};
}

} // namespace pcl::spherical_shadow::testing
