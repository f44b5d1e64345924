#pragma once

#include <pcl/spherical_shadow/export.h>
#include <pcl/spherical_shadow/options.h>
#include <pcl/spherical_shadow/point_view.h>
#include <pcl/spherical_shadow/result.h>
#include <pcl/spherical_shadow/shadow_grid.h>

#include <memory>
#include <string>

namespace pcl::spherical_shadow {

/** \brief Everything that decides how a target is prepared. */
struct TargetInput {
  PointView points;
  SensorFrame sensor;
  GridOptions options;
  /** \brief If set, used in place of a new spherical grid. */
  ShadowGrid::ConstPtr grid;
};

/** \brief How far off the guess may be. Infinity means anywhere, and at any rotation. */
struct SearchRange {
  double metres = 0.0;
  double radians = 0.0;
};

inline SearchRange defaultSearchRange(double resolution) { return {10 * resolution, 40 * kDegree}; }

/** \brief True for each of x, y, z and the rotations about them that is held at the guess. */
using FixedAxes = std::array<bool, 6>;

struct SolverOptions {
  /** \brief The limit for each level of the coarse-to-fine solve. */
  int max_iterations = 35;
  /** \brief 0 means all cores. The result does not depend on it. */
  unsigned int threads = 1;
  /** \brief If unset, defaultSearchRange(). */
  std::optional<SearchRange> search_range = {};
  FixedAxes fixed_axes = {};
  /** \brief Where the source's sensor is in its frame, if not at the origin. */
  std::optional<Eigen::Vector3d> source_sensor = {};
};

/** \brief The scan matcher behind pcl::ICETRegistration. Bad input ends in a Status. */
class PCL_SPHERICAL_SHADOW_EXPORT Matcher {
public:
  Matcher();
  Matcher(const Matcher& other);
  Matcher& operator=(const Matcher& other);
  ~Matcher();

  /** \brief Builds the target's voxels. The points are not read again after this call. */
  void setTarget(const TargetInput& target, unsigned int threads = 1);

  /** \brief Adds a piece to a map, or replaces the piece of that name, at a cost that follows the
   * piece. The first piece takes the place of any other target, and its options serve for all. */
  void addTarget(const TargetInput& piece, const std::string& id, unsigned int threads = 1);
  /** \brief Returns whether there was such a piece. */
  bool removeTarget(const std::string& id, unsigned int threads = 1);
  bool hasPieces() const;

  const GridChoice& gridChoice() const;

  /** \brief What the user should know about a usable target; empty as a rule. */
  const std::string& targetWarning() const;

  Result align(const PointView& source, const PlainMatrix4& guess, const SolverOptions& options);

  /** \brief Solves for the source's motion too. The pose is that of the sweep's middle instant. */
  Result alignSweep(const Sweep& source, const PlainMatrix4& guess, const SweepPrior& prior,
                    const SolverOptions& options);

private:
  struct State;
  std::unique_ptr<State> state_;
};

} // namespace pcl::spherical_shadow
