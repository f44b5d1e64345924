#pragma once

#include <Eigen/Geometry>

#include <string>
#include <string_view>
#include <vector>

namespace pcl::spherical_shadow::tools {

using Pixel = Eigen::Vector2d; // x to the right, y down
using Colour = std::string_view;

// Colours that stay apart for colour-blind readers.
inline constexpr Colour kBlue = "#0072b2";
inline constexpr Colour kOrange = "#e69f00";
inline constexpr Colour kRed = "#c1121f";
inline constexpr Colour kGreen = "#009e73";
inline constexpr Colour kGrey = "#9aa0a6";
inline constexpr Colour kInk = "#202124";

/// An SVG picture.
class Figure {
public:
  enum class Align { Left, Middle, Right };
  struct Key {
    Colour colour;
    std::string label;
  };

  Figure(int width, int height);

  /// Any text is safe here: it cannot become markup.
  void text(const Pixel& baseline, std::string_view content, int size = 14,
            Align align = Align::Left);
  void legend(Pixel baseline, const std::vector<Key>& keys);
  void dots(const std::vector<Pixel>& centres, Colour colour, double diameter);
  void line(const std::vector<Pixel>& corners, Colour colour, double width, double opacity = 1.0);
  void ring(const Pixel& centre, double radius, Colour colour);
  /// Paints the box white and frames it. What follows is cut off at its edges, until closePanel.
  void openPanel(const Eigen::AlignedBox2d& box);
  void closePanel();

  std::string svg() const { return body_ + "</svg>\n"; }

private:
  std::string body_;
  int panels_ = 0;
};

} // namespace pcl::spherical_shadow::tools
