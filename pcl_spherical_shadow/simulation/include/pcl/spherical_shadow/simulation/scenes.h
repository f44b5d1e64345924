// Ready-made scenes. Roads run along x, z is up, and flat ground is at z = 0.
#pragma once

#include <pcl/spherical_shadow/simulation/lidar.h>
#include <pcl/spherical_shadow/simulation/scene.h>

namespace pcl::spherical_shadow::simulation {

inline constexpr double kSensorHeight = 1.8;

/** \brief A level sensor above flat ground. */
Placement levelPlacement(double x, double y, double yaw = 0.0);

/** \brief Walls 4 m high at y = -9 and 9, and ten pillars 6 m apart at y = 5.5. */
Scene roadway();

/** \brief The paper's drive along the roadway, 0.5 m a frame. */
Placement roadwayPlacement(int frame);

/** \brief The roadway with five vehicles around the sensor, each 0.3 to 0.65 m further in every
 * frame after `first_frame`. */
Scene roadwayWithTraffic(int first_frame, int frame);

/** \brief 100 x 100 m of hills. */
Scene offRoad();

/** \brief The paper's level drive over the hills, 0.5 m and 3 degrees a frame. */
Placement offRoadPlacement(int frame);

/** \brief Buildings of mixed sizes, parked cars and poles along 160 m of road. */
Scene street();

/** \brief A gently weaving drive along the street, 0.8 m a frame. */
Placement streetPlacement(int frame);

/** \brief Buildings, parked cars and poles on both sides of an oval road, 200 by 120 m. */
Scene town();

/** \brief A car on that road, at a time in seconds. It speeds up and brakes between 5 and 14 m/s,
 * and rocks by 0.7 degrees about once a second. */
Placement carPlacement(double time);

/** \brief A walker on that road, whose hand swings the sensor by up to 80 degrees a second. */
Placement walkerPlacement(double time);

/** \brief Straight and longer than the sensor's range, so x is unobservable. */
Scene tunnel();

/** \brief Only ground, so x, y and yaw are unobservable. */
Scene plain();

/** \brief Round about the origin, so yaw is unobservable. */
Scene roundRoom();

} // namespace pcl::spherical_shadow::simulation
