#pragma once

#include "plot/figure.h"

namespace pcl::spherical_shadow::tools {

using Places = std::vector<Eigen::Vector2d>; // x and y, in metres

/// The box around the places, without the `ignored` share at each end of each axis.
Eigen::AlignedBox2d extentOf(const Places& places, double ignored);

/// A panel that shows `extent` from above, at one scale on both axes. It ends with its lifetime.
class OverheadView {
public:
  OverheadView(Figure& figure, const Eigen::AlignedBox2d& panel, const Eigen::AlignedBox2d& extent);
  OverheadView(const OverheadView&) = delete;
  OverheadView& operator=(const OverheadView&) = delete;
  ~OverheadView() { figure_.closePanel(); }

  void dots(const Places& places, Colour colour, double diameter);
  void line(const Places& places, Colour colour, double width, double opacity = 1.0);
  void ring(const Eigen::Vector2d& place, double radius, Colour colour);
  /// The ellipse that holds 95% of a Gaussian with this covariance.
  void ellipse(const Eigen::Vector2d& centre, const Eigen::Matrix2d& covariance, Colour colour);
  void scaleBar();
  /// Labelled x and y along the panel's edges, for places that were given less `offset`.
  void axes(const Eigen::Vector2d& offset = Eigen::Vector2d::Zero());

  static constexpr double kDeviationsOf95Percent = 2.448;

private:
  Pixel toPixel(const Eigen::Vector2d& place) const;

  Figure& figure_;
  Eigen::AlignedBox2d panel_;
  Eigen::Vector2d centre_;
  double pixels_per_metre_;
};

/// The largest of 1, 2 or 5 times a power of ten that does not exceed the value.
double roundDown(double value);

} // namespace pcl::spherical_shadow::tools
