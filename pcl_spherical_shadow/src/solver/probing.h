// Lays the source's probes on the target's search cubes.
#pragma once

#include "grid/source_model.h"
#include "solver/rows.h"

namespace pcl::spherical_shadow {

/// A row for each probe, with the surface that it most likely belongs to.
struct Contacts : Rows {
  /// 1 on a proven surface, less on any other, and 0 for a probe that met none of its own facing.
  Column credit;
};

/// What both clouds show around each probe.
struct Encounters {
  Contacts contacts;
  Contacts source_surfaces; // the probe's own, if anything of the target is near
  Contacts other_surfaces;  // one of the target's that is near, but faces another way
};

class Probing {
public:
  Probing(const CubeGrid& target, const SourceModel& source, const Body& body, int threads)
      : target_(target), source_(source), body_(body), threads_(threads)
  {
  }

  const Body& body() const { return body_; }
  double scale() const { return target_.layout().sizeAt(1); }

  /// Among the cubes of `level`, from 1 up.
  Contacts contactsAt(const Estimate& estimate, std::size_t level) const;
  Encounters encountersAt(const Estimate& estimate) const;

private:
  /// In the target's frame.
  struct Probe {
    Eigen::Vector3d point;
    Eigen::Vector3f normal; // zero if it has none
    Eigen::Vector3f lever;
    float phase;
    float credit;

    bool faces(const Patch& patch) const;
  };

  template <typename Visit>
  void forEachProbe(const Estimate& estimate, std::size_t step, const Visit& visit) const;
  static const Patch* nearestAmong(const CubeGrid::Neighbours& surfaces, std::size_t count,
                                   const Probe& probe, double blur);
  static void touch(Contacts& contacts, Eigen::Index row, const Probe& probe, const Patch* patch);

  const CubeGrid& target_;
  const SourceModel& source_;
  Body body_;
  int threads_;
};

} // namespace pcl::spherical_shadow
