#include "output/field_image.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "output/plot.h"

namespace orcon::output {
namespace {

/// From cold to hot they grow lighter, so they also read in grey.
constexpr std::array band_colours{"#1b1464", "#3b1a80", "#5c1f8e", "#7e2590", "#9f2d89", "#bd3b7a",
                                  "#d65066", "#e96a52", "#f58a40", "#fbab35", "#fbcd3c", "#f5ee62"};
constexpr int band_count = band_colours.size();
/// Outlines are one more band.
constexpr int outline = band_count;

Plot profile_plot(const FieldPicture& picture, const std::string& title) {
  Curve curve{"", {}, {picture.values.data(), picture.values.data() + picture.values.size()}};
  for (int k = 0; k < length(curve.y); ++k)
    curve.x.push_back(picture.low[0] +
                      (picture.high[0] - picture.low[0]) * (k + 0.5) / length(curve.y));
  return {title, "x", "temperature", {curve}};
}

/// -1 beside the body.
int band_at(const FieldPicture& picture, int row, int column, double low, double high) {
  const double value = picture.values(row, column);
  if (std::isnan(value)) return -1;
  for (const auto& [r, c] : {std::pair{row - 1, column}, {row, column - 1}}) {
    if (r >= 0 && c >= 0 && !std::isnan(picture.values(r, c)) &&
        std::abs(picture.tones(r, c) - picture.tones(row, column)) >= 1)
      return outline;
  }
  return std::clamp(static_cast<int>(band_count * (value - low) / (high - low)), 0, band_count - 1);
}

std::string draw_bands(const FieldPicture& picture, double low, double high) {
  std::array<std::string, band_count + 1> runs;
  const auto columns = static_cast<int>(picture.values.cols());
  for (int row = 0; row < picture.values.rows(); ++row) {
    for (int from = 0, to = 0; from < columns; from = to) {
      const int band = band_at(picture, row, from, low, high);
      while (to < columns && band_at(picture, row, to, low, high) == band) ++to;
      if (band >= 0) runs.at(band) += fmt::format("M{} {}h{}", from, row, to - from);
    }
  }
  std::string svg;
  for (int band = 0; band <= band_count; ++band) {
    svg += fmt::format("<path stroke=\"{}\" d=\"{}\"/>\n",
                       band == outline ? "#ddd" : band_colours.at(band), runs.at(band));
  }
  return svg;
}

std::string draw_scale(double low, double high, long top) {
  constexpr int left = 76;
  constexpr int width = 50;
  // Enough digits to tell the labels apart.
  const int digits = 3 + static_cast<int>(std::log10(
                             std::max({std::abs(low), std::abs(high), high - low}) / (high - low)));
  std::string svg;
  for (int band = 0; band <= band_count; ++band) {
    const int x = left + band * width;
    if (band < band_count)
      svg += fmt::format("<path d=\"M{} {}h{}\" stroke=\"{}\" stroke-width=\"12\"/>\n", x, top,
                         width, band_colours.at(band));
    if (band % 2 == 0) {
      svg += fmt::format("<text x=\"{}\" y=\"{}\" text-anchor=\"middle\">{:.{}g}</text>\n", x,
                         top + 22, low + (high - low) * band / band_count, std::max(digits, 4));
    }
  }
  return svg;
}

std::string caption_of(const FieldPicture& picture) {
  std::string caption = picture.dimension == 3 ? "the surface, seen from +x, \u2212y and +z; " : "";
  for (int axis = 0; axis < picture.dimension; ++axis) {
    caption += fmt::format("{}{} from {:.4g} to {:.4g}", axis > 0 ? ", " : "", "xyz"[axis],
                           picture.low.at(axis), picture.high.at(axis));
  }
  if (picture.stretch == 1) return caption;
  return caption + fmt::format("; {} is stretched {:.2g} times", picture.stretch > 1 ? 'y' : 'x',
                               std::max(picture.stretch, 1 / picture.stretch));
}

}  // namespace

std::string field_svg(const FieldPicture& picture, const std::string& title) {
  constexpr long top = 54;
  if (picture.dimension == 1) return to_svg(profile_plot(picture, title));
  const auto is_inside = picture.values.array().isFinite();
  double low = is_inside.select(picture.values, infinity).minCoeff();
  double high = is_inside.select(picture.values, -infinity).maxCoeff();
  if (low > high) return "";
  // An even field gets one colour, and not a pattern of its rounding.
  constexpr double least_spread = 1e-6;
  if (high - low <= least_spread * std::abs(high)) {
    const double band = high == 0 ? 1 : std::abs(high) / 1000;
    low -= band * (band_count + 1) / 2;
    high = low + band * band_count;
  }
  const long bottom = top + picture.values.rows();
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 720 {1}\" role=\"img\" "
      "font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n"
      "<title>{0}</title>\n<text x=\"76\" y=\"22\" font-size=\"15\" "
      "font-weight=\"bold\">{0}</text>\n<text x=\"76\" y=\"42\">{2}</text>\n"
      "<g class=\"field\" transform=\"translate({3} {4})\" stroke-width=\"1.1\" "
      "shape-rendering=\"crispEdges\">\n{5}</g>\n{6}</svg>\n",
      escape_markup(title), bottom + 56, caption_of(picture), 376 - picture.values.cols() / 2, top,
      draw_bands(picture, low, high), draw_scale(low, high, bottom + 22));
}

}  // namespace orcon::output
