#include "benchmarks/fpfh_peer.h"

#include <pcl/features/fpfh.h>
#include <pcl/features/normal_3d.h>
#include <pcl/registration/sample_consensus_prerejective.h>

namespace pcl::spherical_shadow::testing {
namespace {

using Features = PointCloud<FPFHSignature33>;

Features::Ptr featuresOf(const Cloud::Ptr& cloud, double leaf)
{
  const PointCloud<Normal>::Ptr normals(new PointCloud<Normal>);
  NormalEstimation<PointXYZ, Normal> normal_estimation;
  normal_estimation.setInputCloud(cloud);
  normal_estimation.setKSearch(20);
  normal_estimation.compute(*normals);
  Features::Ptr features(new Features);
  FPFHEstimation<PointXYZ, Normal, FPFHSignature33> estimation;
  estimation.setInputCloud(cloud);
  estimation.setInputNormals(normals);
  estimation.setRadiusSearch(5 * leaf);
  estimation.compute(*features);
  return features;
}

} // namespace

tools::PeerResult alignWithFeatures(const Cloud::Ptr& target, const Cloud::Ptr& source, double leaf)
{
  const tools::Stopwatch stopwatch;
  const Cloud::Ptr few_targets = thinned(target, leaf);
  const Cloud::Ptr few_sources = thinned(source, leaf);
  // The settings of PCL's tutorial, in leaves.
  SampleConsensusPrerejective<PointXYZ, PointXYZ, FPFHSignature33> ransac;
  ransac.setInputTarget(few_targets);
  ransac.setTargetFeatures(featuresOf(few_targets, leaf));
  ransac.setInputSource(few_sources);
  ransac.setSourceFeatures(featuresOf(few_sources, leaf));
  ransac.setMaximumIterations(50000);
  ransac.setCorrespondenceRandomness(5);
  ransac.setSimilarityThreshold(0.95F);
  ransac.setMaxCorrespondenceDistance(2.5 * leaf);
  ransac.setInlierFraction(0.25F);
  Cloud aligned;
  ransac.align(aligned);
  tools::PeerResult result;
  if (ransac.hasConverged()) {
    result = tools::alignWithNdt(pointsOf(*target), pointsOf(*source),
                                 ransac.getFinalTransformation().cast<double>(), {});
  }
  result.milliseconds = stopwatch.milliseconds();
  return result;
}

} // namespace pcl::spherical_shadow::testing
