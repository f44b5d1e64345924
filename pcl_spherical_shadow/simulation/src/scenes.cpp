#include <pcl/spherical_shadow/geometry.h>
#include <pcl/spherical_shadow/simulation/scenes.h>

namespace pcl::spherical_shadow::simulation {
namespace {

constexpr double kEndless = 1000.0;
constexpr double kFrameStep = 0.5;

Box vehicleAt(double x, double y) { return {{x - 2.25, y - 0.9, 0.2}, {x + 2.25, y + 0.9, 1.6}}; }

Wave swell(double amplitude, double wavelength, double heading_degrees, double phase)
{
  const double number = 2 * kPi / wavelength;
  const double heading = heading_degrees * kDegree;
  return {amplitude, number * std::cos(heading), number * std::sin(heading), phase};
}

/// From 0 to 1, and never repeating, so that no two places along the street look alike.
double irregular(int index)
{
  return std::fmod(std::abs(index * index * 0.6180339887 + index * 0.3), 1.0);
}

/// The point of the town's road at this angle, or beside it, facing along the road.
Placement onOval(double angle, double outward = 0.0)
{
  const Eigen::Array2d half_axes(100.0 + outward, 60.0 + outward);
  return levelPlacement(
      half_axes.x() * std::cos(angle), half_axes.y() * std::sin(angle),
      std::atan2(half_axes.y() * std::cos(angle), -half_axes.x() * std::sin(angle)));
}

/// About the angle at which one has come this far along that road.
double angleAfter(double distance)
{
  const double mean_angle = distance / 81.3;
  return mean_angle + 0.123 * std::sin(2 * mean_angle);
}

/// Rolls, pitches and yaws by these amplitudes in degrees, each at a rate of its own.
Eigen::Quaterniond sway(const Eigen::Vector3d& degrees, const Eigen::Vector3d& hertz, double time)
{
  Eigen::Quaterniond turn = Eigen::Quaterniond::Identity();
  for (int axis = 2; axis >= 0; --axis) {
    turn *= Eigen::Quaterniond(
        Eigen::AngleAxisd(degrees[axis] * kDegree * std::sin(2 * kPi * hertz[axis] * time + axis),
                          Eigen::Vector3d::Unit(axis)));
  }
  return turn;
}

} // namespace

Placement levelPlacement(double x, double y, double yaw)
{
  Placement placement = Placement::Identity();
  placement.translate(Eigen::Vector3d(x, y, kSensorHeight));
  placement.rotate(Eigen::AngleAxisd(yaw, Eigen::Vector3d::UnitZ()));
  return placement;
}

Scene plain()
{
  Scene scene;
  scene.boxes.push_back({{-kEndless, -kEndless, -1.0}, {kEndless, kEndless, 0.0}});
  return scene;
}

Scene roadway()
{
  Scene scene = plain();
  for (const double y : {-9.0, 9.0}) {
    scene.boxes.push_back({{-kEndless, y, 0.0}, {kEndless, y, 4.0}});
  }
  for (int pillar = 0; pillar < 10; ++pillar) {
    scene.cylinders.push_back({-27.0 + 6.0 * pillar, 5.5, 0.5, 4.0});
  }
  return scene;
}

Placement roadwayPlacement(int frame) { return levelPlacement(-10.0 + kFrameStep * frame, 0.0); }

Scene roadwayWithTraffic(int first_frame, int frame)
{
  struct Vehicle {
    double ahead;
    double y;
    double step;
  };
  constexpr std::array<Vehicle, 5> kVehicles{
      {{7.0, 0.0, 0.5}, {-7.5, 0.0, 0.45}, {3.5, 3.2, 0.65}, {-4.0, -3.3, 0.3}, {4.5, -3.3, 0.55}}};
  Scene scene = roadway();
  const double start = roadwayPlacement(first_frame).translation().x();
  for (const Vehicle& vehicle : kVehicles) {
    scene.boxes.push_back(
        vehicleAt(start + vehicle.ahead + vehicle.step * (frame - first_frame), vehicle.y));
  }
  return scene;
}

Scene offRoad()
{
  Scene scene;
  scene.terrain = {{swell(1.6, 53.0, 20.0, 3.9), swell(1.2, 37.0, 115.0, 4.4),
                    swell(0.7, 23.0, 65.0, 1.0), swell(0.45, 16.0, 160.0, 2.2),
                    swell(0.2, 11.0, 95.0, 5.3)},
                   50.0};
  return scene;
}

Placement offRoadPlacement(int frame)
{
  constexpr double kTurn = 3.0 * kDegree;
  constexpr double kTurningRadius = kFrameStep / kTurn;
  const double yaw = kTurn * frame;
  const double x = kTurningRadius * std::sin(yaw);
  const double y = kTurningRadius * (1.0 - std::cos(yaw));
  Placement placement = levelPlacement(x, y, yaw);
  placement.translation().z() += offRoad().terrain.heightAt(x, y);
  return placement;
}

Scene street()
{
  Scene scene = plain();
  for (int lot = 0; lot < 24; ++lot) {
    const double side = lot % 2 == 0 ? 1.0 : -1.0;
    const double x = -70.0 + 6.7 * lot;
    const double front = side * (8.0 + 5.0 * irregular(lot));
    const double back = front + side * 9.0;
    scene.boxes.push_back({{x, std::min(front, back), 0.0},
                           {x + 6.0 + 5.0 * irregular(lot + 30), std::max(front, back),
                            4.0 + 6.0 * irregular(lot + 60)}});
    scene.cylinders.push_back({x + 8.0 * irregular(lot + 90), side * 6.8, 0.3, 5.0});
    if (irregular(lot + 120) < 0.5) {
      scene.boxes.push_back(vehicleAt(x + 3.0, side * 4.8));
    }
  }
  return scene;
}

Placement streetPlacement(int frame)
{
  const double x = 0.8 * frame;
  return levelPlacement(x, 1.5 * std::sin(x / 8.0), std::atan(1.5 / 8.0 * std::cos(x / 8.0)));
}

Scene town()
{
  constexpr int kLots = 64;
  Scene scene = plain();
  for (int lot = 0; lot < kLots; ++lot) {
    const double side = lot % 2 == 0 ? 1.0 : -1.0;
    const double angle = 2 * kPi * (lot + irregular(lot)) / kLots;
    const Eigen::Vector3d house =
        onOval(angle, side * (16.0 + 5.0 * irregular(lot + 70))).translation();
    const Eigen::Vector3d half(3.0 + 3.0 * irregular(lot + 140), 3.0 + 3.0 * irregular(lot + 210),
                               0.0);
    scene.boxes.push_back(
        {{house.x() - half.x(), house.y() - half.y(), 0.0},
         {house.x() + half.x(), house.y() + half.y(), 4.0 + 8.0 * irregular(lot + 280)}});
    const Eigen::Vector3d pole = onOval(angle + 0.04, side * 7.0).translation();
    scene.cylinders.push_back({pole.x(), pole.y(), 0.25, 5.0});
    if (irregular(lot + 350) < 0.4) {
      const Eigen::Vector3d car = onOval(angle, side * 5.5).translation();
      scene.boxes.push_back(vehicleAt(car.x(), car.y()));
    }
  }
  return scene;
}

Placement carPlacement(double time)
{
  Placement placement = onOval(angleAfter(9.5 * time - 4.5 / 0.5 * std::sin(0.5 * time)));
  placement.translation().z() += 0.02 * std::sin(2 * kPi * 1.3 * time);
  placement.rotate(sway({0.7, 0.7, 0.0}, {0.9, 1.1, 0.0}, time));
  return placement;
}

Placement walkerPlacement(double time)
{
  Placement placement = onOval(angleAfter(1.4 * time), 3.0);
  placement.translate(Eigen::Vector3d(0.0, 0.05 * std::sin(2 * kPi * 0.9 * time),
                                      0.03 * std::sin(2 * kPi * 1.8 * time) - 0.5));
  placement.rotate(sway({5.0, 5.0, 23.0}, {0.9, 1.1, 0.5}, time));
  return placement;
}

Scene tunnel()
{
  Scene scene;
  scene.boxes.push_back({{-kEndless, -4.0, 0.0}, {kEndless, 4.0, 5.0}});
  return scene;
}

Scene roundRoom()
{
  Scene scene;
  scene.boxes.push_back({{-kEndless, -kEndless, 0.0}, {kEndless, kEndless, 4.0}});
  scene.cylinders.push_back({0.0, 0.0, 10.0, 4.0});
  return scene;
}

} // namespace pcl::spherical_shadow::simulation
