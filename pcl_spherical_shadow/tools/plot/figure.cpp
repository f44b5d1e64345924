#include "plot/figure.h"

#include <boost/locale/encoding_utf.hpp>
#include <fmt/format.h>

#include <array>
#include <set>

namespace pcl::spherical_shadow::tools {
namespace {

/// Drops bytes that are not UTF-8 and characters that XML forbids.
std::string escapeXml(std::string_view text)
{
  std::string escaped;
  for (const char32_t code : boost::locale::conv::utf_to_utf<char32_t>(std::string(text))) {
    if (code >= ' ' && code <= '~' && code != '<' && code != '>' && code != '&') {
      escaped += static_cast<char>(code);
    } else if (code >= ' ' && code != 0xFFFE && code != 0xFFFF) {
      escaped += fmt::format("&#{};", static_cast<std::uint32_t>(code));
    }
  }
  return escaped;
}

} // namespace

Figure::Figure(int width, int height)
    : body_(fmt::format(
          R"(<svg xmlns="http://www.w3.org/2000/svg" width="{0}" height="{1}" viewBox="0 0 {0} {1}" )"
          R"(font-family="DejaVu Sans, Helvetica, Arial, sans-serif" fill="none" stroke-linecap="round">)"
          "\n"
          R"(<rect width="{0}" height="{1}" fill="white"/>)"
          "\n",
          width, height))
{
}

void Figure::text(const Pixel& baseline, std::string_view content, int size, Align align)
{
  constexpr std::array<const char*, 3> kAnchors{"start", "middle", "end"};
  body_ += fmt::format(
      R"(<text x="{:.1f}" y="{:.1f}" font-size="{}" text-anchor="{}" fill="{}">{}</text>)"
      "\n",
      baseline.x(), baseline.y(), size, kAnchors[static_cast<std::size_t>(align)], kInk,
      escapeXml(content));
}

void Figure::legend(Pixel baseline, const std::vector<Key>& keys)
{
  constexpr double kLetterWidth = 7.4;
  for (const Key& key : keys) {
    dots({baseline + Pixel(5, -5)}, key.colour, 10);
    text(baseline + Pixel(16, 0), key.label);
    baseline.x() += 40 + kLetterWidth * static_cast<double>(key.label.size());
  }
}

void Figure::dots(const std::vector<Pixel>& centres, Colour colour, double diameter)
{
  std::set<std::pair<long, long>> pixels; // one dot each, so that the file stays small
  for (const Pixel& centre : centres) {
    pixels.emplace(std::lround(centre.y()), std::lround(centre.x()));
  }
  std::string path = "M0 0";
  std::pair<long, long> pen{0, 0};
  for (const std::pair<long, long>& pixel : pixels) {
    path += fmt::format("m{} {}h0", pixel.second - pen.second, pixel.first - pen.first);
    pen = pixel;
  }
  body_ += fmt::format(R"(<path stroke="{}" stroke-width="{}" d="{}"/>)"
                       "\n",
                       colour, diameter, path);
}

void Figure::line(const std::vector<Pixel>& corners, Colour colour, double width, double opacity)
{
  std::string points;
  for (const Pixel& corner : corners) {
    points += fmt::format("{:.1f},{:.1f} ", corner.x(), corner.y());
  }
  body_ +=
      fmt::format(R"(<polyline stroke="{}" stroke-width="{}" stroke-opacity="{}" points="{}"/>)"
                  "\n",
                  colour, width, opacity, points);
}

void Figure::ring(const Pixel& centre, double radius, Colour colour)
{
  body_ += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" stroke="{}" stroke-width="1.5"/>)"
                       "\n",
                       centre.x(), centre.y(), radius, colour);
}

void Figure::openPanel(const Eigen::AlignedBox2d& box)
{
  const std::string place = fmt::format(R"(x="{}" y="{}" width="{}" height="{}")", box.min().x(),
                                        box.min().y(), box.sizes().x(), box.sizes().y());
  body_ += fmt::format(
      R"(<rect {0} fill="white" stroke="{1}"/><clipPath id="panel{2}"><rect {0}/></clipPath>)"
      R"svg(<g clip-path="url(#panel{2})">)svg"
      "\n",
      place, kGrey, ++panels_);
}

void Figure::closePanel() { body_ += "</g>\n"; }

} // namespace pcl::spherical_shadow::tools
