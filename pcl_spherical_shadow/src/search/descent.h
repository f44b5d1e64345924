// Coarse-to-fine point-to-plane ICP, of the source's probes on the target's search cubes.
#pragma once

#include "grid/source_model.h"
#include "solver/start.h"

namespace pcl::spherical_shadow {

class Descent {
public:
  Descent(const CubeGrid& target, const SourceModel& source, const Start& start, int threads)
      : target_(target), source_(source), start_(start), body_(source.body()), threads_(threads)
  {
  }

  /// From the cubes of `top_level` down. Level 0 takes the pose to be nearly right already, and so
  /// does not follow a vehicle that has moved a little.
  Estimate from(Estimate estimate, std::size_t top_level) const;

  /// The share of the probes that lie on the target's surfaces.
  double likelihood(const Estimate& estimate) const;

private:
  /// A row for each probe, with the surface that it most likely belongs to.
  struct Contacts : Rows {
    Column weight; // 1 on a proven plane, less on any other, and 0 where the probe met none
  };

  /// The probes that have anything of the target near them, and no more than `most`.
  std::vector<std::size_t> probesInOverlap(const Pose& pose, std::size_t most) const;
  Contacts contactsAt(const Estimate& estimate, const std::vector<std::size_t>& chosen,
                      std::size_t level) const;
  /// Improves `update` for probes that may still be `blur` off their surfaces.
  Update fit(const Contacts& contacts, Update update, double blur, const Estimate& estimate,
             const Pose& home) const;

  const CubeGrid& target_;
  const SourceModel& source_;
  const Start& start_;
  const Body& body_;
  int threads_;
};

} // namespace pcl::spherical_shadow
