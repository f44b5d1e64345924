#include "plot/overhead_view.h"

#include <pcl/spherical_shadow/geometry.h>

#include <fmt/format.h>

#include <algorithm>

namespace pcl::spherical_shadow::tools {

double roundDown(double value)
{
  const double power = std::pow(10.0, std::floor(std::log10(value)));
  for (const double digit : {5.0, 2.0}) {
    if (digit * power <= value) {
      return digit * power;
    }
  }
  return power;
}

Eigen::AlignedBox2d extentOf(const Places& places, double ignored)
{
  Eigen::AlignedBox2d extent(Eigen::Vector2d::Zero(), Eigen::Vector2d::Zero());
  for (int axis = 0; axis < 2 && !places.empty(); ++axis) {
    std::vector<double> values;
    for (const Eigen::Vector2d& place : places) {
      values.push_back(place[axis]);
    }
    std::sort(values.begin(), values.end());
    const auto cut = static_cast<std::size_t>(ignored * static_cast<double>(values.size()));
    extent.min()[axis] = values[cut];
    extent.max()[axis] = values[values.size() - 1 - cut];
  }
  return extent;
}

OverheadView::OverheadView(Figure& figure, const Eigen::AlignedBox2d& panel,
                           const Eigen::AlignedBox2d& extent)
    : figure_(figure), panel_(panel), centre_(extent.center()),
      pixels_per_metre_(0.85 *
                        (panel.sizes().array() / extent.sizes().array().max(1e-6)).minCoeff())
{
  figure_.openPanel(panel);
}

Pixel OverheadView::toPixel(const Eigen::Vector2d& place) const
{
  return panel_.center() +
         pixels_per_metre_ * Pixel(place.x() - centre_.x(), centre_.y() - place.y());
}

void OverheadView::dots(const Places& places, Colour colour, double diameter)
{
  std::vector<Pixel> pixels;
  for (const Eigen::Vector2d& place : places) {
    if (panel_.contains(toPixel(place))) {
      pixels.push_back(toPixel(place));
    }
  }
  figure_.dots(pixels, colour, diameter);
}

void OverheadView::line(const Places& places, Colour colour, double width, double opacity)
{
  std::vector<Pixel> pixels;
  for (const Eigen::Vector2d& place : places) {
    pixels.push_back(toPixel(place));
  }
  figure_.line(pixels, colour, width, opacity);
}

void OverheadView::ring(const Eigen::Vector2d& place, double radius, Colour colour)
{
  figure_.ring(toPixel(place), radius, colour);
}

void OverheadView::ellipse(const Eigen::Vector2d& centre, const Eigen::Matrix2d& covariance,
                           Colour colour)
{
  constexpr int kCorners = 48;
  const double along_x = std::sqrt(covariance(0, 0));
  const double shear = along_x > 0.0 ? covariance(0, 1) / along_x : 0.0;
  const double along_y = std::sqrt(std::max(0.0, covariance(1, 1) - shear * shear));
  Places outline;
  for (int corner = 0; corner <= kCorners; ++corner) {
    const double angle = 2 * kPi * corner / kCorners;
    outline.emplace_back(centre +
                         kDeviationsOf95Percent *
                             Eigen::Vector2d(along_x * std::cos(angle),
                                             shear * std::cos(angle) + along_y * std::sin(angle)));
  }
  line(outline, colour, 1.5);
}

void OverheadView::axes(const Eigen::Vector2d& offset)
{
  const double spacing = roundDown(200.0 / pixels_per_metre_);
  const Pixel corner(panel_.min().x(), panel_.max().y());
  figure_.line({corner + Pixel(0, -10), panel_.max() + Pixel(0, -10)}, "white", 20, 0.85);
  for (int axis = 0; axis < 2; ++axis) {
    const double half = (panel_.sizes()[axis] / 2 - 45) / pixels_per_metre_;
    const double first = std::ceil((centre_[axis] + offset[axis] - half) / spacing);
    for (int tick = 0; tick < 20 && (first + tick) * spacing < centre_[axis] + offset[axis] + half;
         ++tick) {
      const double value = (first + tick) * spacing + 0.0;
      Pixel at = corner;
      at[axis] = toPixel(Eigen::Vector2d::Constant(value - offset[axis]))[axis];
      figure_.line({at, at + (axis == 0 ? Pixel(0, -6) : Pixel(6, 0))}, kInk, 1);
      figure_.text(at + (axis == 0 ? Pixel(0, -8) : Pixel(9, 4)), fmt::format("{:.10g}", value), 11,
                   axis == 0 ? Figure::Align::Middle : Figure::Align::Left);
    }
  }
  figure_.text(panel_.max() + Pixel(-4, -6), "x (m)", 11, Figure::Align::Right);
  figure_.text(panel_.min() + Pixel(5, 14), "y (m)", 11);
}

void OverheadView::scaleBar()
{
  const double metres = roundDown(0.3 * std::min(panel_.sizes().x(), 500.0) / pixels_per_metre_);
  const std::string label =
      metres < 0.1 ? fmt::format("{:g} mm", 1000 * metres) : fmt::format("{:g} m", metres);
  const Pixel left(panel_.min().x() + 18, panel_.max().y() - 12);
  const double length = metres * pixels_per_metre_;
  figure_.line({left + Pixel(0, -9), left + Pixel(std::max(length, 44.0), -9)}, "white", 28, 0.85);
  figure_.line({left, left + Pixel(length, 0)}, kInk, 2);
  figure_.text(left + Pixel(0, -6), label, 12);
}

} // namespace pcl::spherical_shadow::tools
