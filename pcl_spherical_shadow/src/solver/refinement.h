// The solve on the final grid.
#pragma once

#include "solver/search.h"
#include "trust/observability.h"

namespace pcl::spherical_shadow {

struct Solution {
  enum class Ending { Settled, StillMoving, TooFewVoxels };

  Estimate estimate;
  /// With the final residuals, variances and weights, and a sweep's motion eliminated.
  VoxelRows rows;
  std::vector<MatchedVoxel> voxels; // one for each voxel among the rows
  Matrix6 information = Matrix6::Zero();
  Observability observability;
  Ending ending = Ending::StillMoving;
  int iterations = 0;
};

/// The cloud to be aligned.
struct Source {
  PointView points;
  PointView sample;
  const SourceModel& model;
  Body body;
};

/// Memory that is kept between alignments.
struct Workspace {
  GridBuffers grid;
  std::vector<VoxelMatch> matches;
  PackedPoints deskewed;
};

class Refiner {
public:
  Refiner(const TargetModel& target, const Source& source, const Start& start, int threads,
          Workspace& workspace)
      : target_(target), source_(source), start_(start), threads_(threads), workspace_(workspace)
  {
  }

  /// `from` is within a decimetre or so of the answer, except for the paper's method. Gives nothing
  /// if the pose joins a known solution.
  std::optional<Solution> refine(const Estimate& from, const std::vector<Solution>& known) const;

private:
  /// Sums the points into the target's voxels, and makes the solution's rows from them.
  void pass(const PointView& points, Solution& solution) const;

  const TargetModel& target_;
  const Source& source_;
  const Start& start_;
  int threads_;
  Workspace& workspace_;
};

} // namespace pcl::spherical_shadow
