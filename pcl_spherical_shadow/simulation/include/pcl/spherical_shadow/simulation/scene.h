#pragma once

#include <Eigen/Core>

#include <vector>

namespace pcl::spherical_shadow::simulation {

/** \brief A box on the scene's axes, seen from outside or from inside. It may be flat. */
struct Box {
  Eigen::Vector3d min;
  Eigen::Vector3d max;
};

/** \brief The side of an upright cylinder that stands on z = 0, seen from either side. */
struct Cylinder {
  double x = 0.0;
  double y = 0.0;
  double radius = 0.0;
  double height = 0.0;
};

/** \brief An endless round tube along x, seen from inside. */
struct Tube {
  double y = 0.0;
  double z = 0.0;
  double radius = 0.0;
};

/** \brief One term of a terrain's height: amplitude * sin(kx x + ky y + phase). */
struct Wave {
  double amplitude = 0.0;
  double kx = 0.0;
  double ky = 0.0;
  double phase = 0.0;
};

/** \brief Smooth hills over a square about the origin. */
struct Terrain {
  std::vector<Wave> waves;
  double half_width = 0.0;

  double heightAt(double x, double y) const;
};

struct Scene {
  std::vector<Box> boxes;
  std::vector<Cylinder> cylinders;
  Terrain terrain;
  std::vector<Tube> tubes = {};

  /** \brief The distance along a unit direction to the first surface; infinite if there is none. */
  double cast(const Eigen::Vector3d& origin, const Eigen::Vector3d& direction) const;
};

} // namespace pcl::spherical_shadow::simulation
