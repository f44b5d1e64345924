#pragma once

#include "grid/target_model.h"
#include "solver/constraint.h"

namespace pcl::spherical_shadow {

/// One alignment's checked input.
struct Problem {
  const TargetModel& target;
  PointView source;
  PointView sample;                           // of the source
  const std::vector<Eigen::Vector3d>& probes; // source points, spread evenly in space
  Body body;
  Pose guess;
  int max_iterations;
  int threads;

  double scale() const { return target.choice().scale; }
};

/// A probe and the surface nearest to it.
struct Contact {
  Vector6 jacobian;
  double residual;
  double thickness; // a variance
};

/// Each chunk of probes keeps its own contacts, so that they stay in one core's cache.
struct alignas(64) ContactChunk {
  std::vector<Contact> contacts;
};

/// Memory that is kept between alignments.
struct Workspace {
  GridBuffers grid;
  std::array<ContactChunk, Chunks::kMax> contacts;
  std::vector<VoxelMatch> matches;
  Constraints constraints;
  std::vector<double> values;
  std::vector<std::size_t> indices;
};

} // namespace pcl::spherical_shadow
