#include "output/plot.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "core/algebra.h"

namespace orcon::output {
namespace {

constexpr double image_width = 720;
constexpr double frame_left = 76;
constexpr double frame_right = 700;
constexpr double frame_top = 52;

/// Okabe and Ito's colours, which most colour-blind readers can tell apart.
const char* palette(int index) {
  constexpr std::array colours{"#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#555555"};
  return colours.at(index % colours.size());
}

class Axis {
 public:
  Axis(bool logarithmic, double first_pixel, double last_pixel)
      : logarithmic_(logarithmic), first_pixel_(first_pixel), last_pixel_(last_pixel) {}

  [[nodiscard]] bool shows(double value) const { return std::abs(position(value)) < 1e300; }

  void include(double value) {
    low_ = std::min(low_, position(value));
    high_ = std::max(high_, position(value));
  }

  void add_margin(double share) {
    if (low_ > high_) low_ = high_ = 0;
    const double size = std::max(std::abs(low_), std::abs(high_));
    const bool is_flat = high_ - low_ <= 1e-10 * size || size < 1e-300;
    const double margin = is_flat ? (size > 1e-300 ? size / 10 : 0.5) : share * (high_ - low_);
    low_ -= margin;
    high_ += margin;
  }

  [[nodiscard]] double pixel(double value) const {
    return first_pixel_ + (last_pixel_ - first_pixel_) * (position(value) - low_) / (high_ - low_);
  }

  /// Round values, at most about so many.
  [[nodiscard]] std::vector<double> ticks(double most) const {
    const bool in_decades = logarithmic_ && high_ - low_ >= 2;
    const double low = logarithmic_ && !in_decades ? std::pow(10, low_) : low_;
    const double high = logarithmic_ && !in_decades ? std::pow(10, high_) : high_;
    double step = std::pow(10, std::floor(std::log10((high - low) / most)));
    for (const double factor : {2.0, 2.5, 2.0}) step *= (high - low) / step > most ? factor : 1;
    if (in_decades) step = std::max(step, 1.0);
    std::vector<double> values;
    for (auto k = std::llround(std::ceil(low / step - 1e-9));
         static_cast<double>(k) <= high / step + 1e-9; ++k) {
      const double value = static_cast<double>(k) * step;
      values.push_back(in_decades ? std::pow(10, value) : value);
    }
    return values;
  }

 private:
  [[nodiscard]] double position(double value) const {
    return logarithmic_ ? std::log10(value) : value;
  }

  bool logarithmic_;
  double first_pixel_;
  double last_pixel_;
  double low_ = infinity;
  double high_ = -infinity;
};

std::string label(double x, double y, const char* attributes, const std::string& text) {
  return fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\" {}>{}</text>\n", x, y, attributes,
                     escape_markup(text));
}

/// The y axis may be null.
std::string draw_grid(const Plot& plot, const Axis& x, const Axis* y) {
  const double frame_bottom = frame_top + plot.height;
  std::string lines;
  std::string labels;
  for (const double tick : x.ticks(7)) {
    lines += fmt::format("M{:.1f} {}V{}", x.pixel(tick), frame_top, frame_bottom);
    if (plot.x_label.empty()) continue;
    labels += label(x.pixel(tick), frame_bottom + 17, R"(text-anchor="middle")",
                    fmt::format("{:.7g}", tick));
  }
  for (const double tick :
       y != nullptr ? y->ticks(plot.height < 150 ? 4 : 7) : std::vector<double>()) {
    lines += fmt::format("M{} {:.1f}H{}", frame_left, y->pixel(tick), frame_right);
    labels += label(frame_left - 6, y->pixel(tick) + 4, R"(text-anchor="end")",
                    fmt::format("{:.6g}", tick));
  }
  return fmt::format(
      "<path d=\"{}\" stroke=\"#000\" stroke-opacity=\".1\"/>\n<path d=\"M{} {}V{}H{}\" "
      "fill=\"none\" stroke=\"#444\"/>\n{}",
      lines, frame_left, frame_top, frame_bottom, frame_right, labels);
}

std::string stroke(const Curve& curve) {
  return fmt::format(R"(fill="none" stroke="{}" stroke-linecap="round" stroke-linejoin="round"{})",
                     palette(curve.colour),
                     curve.style == Curve::Style::dashed ? R"( stroke-dasharray="5 5")" : "");
}

std::string draw_curve(const Curve& curve, const Axis& x, const Axis& y) {
  using Style = Curve::Style;
  std::string line;
  std::string dots;
  std::array last{infinity, infinity};
  bool is_broken = true;
  for (int k = 0; k < length(curve.x); ++k) {
    is_broken = is_broken || std::isnan(curve.y[k]);
    if (!x.shows(curve.x[k]) || !y.shows(curve.y[k])) continue;
    const std::array point{x.pixel(curve.x[k]), y.pixel(curve.y[k])};
    // Points within a pixel of the last would only enlarge the file.
    if (std::hypot(point[0] - last[0], point[1] - last[1]) < 0.7 && k + 1 < length(curve.x))
      continue;
    last = point;
    const bool steps =
        (curve.style == Style::steps || curve.style == Style::endless_steps) && !is_broken;
    line +=
        fmt::format("{}{:.1f}{}{:.1f}", std::exchange(is_broken, false) ? 'M' : (steps ? 'H' : 'L'),
                    point[0], steps ? 'V' : ' ', point[1]);
    dots += fmt::format("M{:.1f} {:.1f}h0", point[0], point[1]);
  }
  if (curve.style == Style::endless_steps && !line.empty()) line += fmt::format("H{}", frame_right);
  std::string svg;
  if (curve.style != Style::dots)
    svg += fmt::format("<path class=\"curve\" d=\"{}\" {} stroke-width=\"2\"/>\n", line,
                       stroke(curve));
  if (curve.style == Style::dots || curve.style == Style::line_with_dots) {
    svg +=
        fmt::format("<path class=\"dots\" d=\"{}\" {} stroke-width=\"6\"/>\n", dots, stroke(curve));
  }
  return svg;
}

std::string draw_legend(const Plot& plot) {
  std::string svg;
  double left = frame_left;
  const auto entry = [&](const std::string& attributes, const std::string& text) {
    svg += fmt::format("<path d=\"M{:.0f} 40h20\" {}/>\n", left, attributes) +
           label(left + 26, 44, "", text);
    left += 44 + 6.8 * length(text);
  };
  for (const Curve& curve : plot.curves) {
    if (!curve.label.empty()) entry(stroke(curve) + R"( stroke-width="2")", curve.label);
  }
  if (!plot.bands.empty()) entry(R"(stroke="#fde9c0" stroke-width="12")", plot.band_label);
  return svg;
}

std::string draw_phases(const Plot& plot, const Axis& x) {
  constexpr double letter_width = 5.5;
  std::string svg;
  for (int k = 0; k < length(plot.phases); ++k) {
    const auto& [start, name] = plot.phases[k];
    const double left = x.pixel(start);
    const double right =
        k + 1 < length(plot.phases) ? x.pixel(plot.phases[k + 1].first) : frame_right;
    svg += fmt::format(
        "<path class=\"phase\" d=\"M{:.1f} {}v{}\" stroke=\"#888\" stroke-dasharray=\"2 3\"/>\n",
        left, frame_top, plot.height);
    if (letter_width * (length(name) + 1) < right - left)
      svg += label(left + 3, frame_top + plot.height - 4, R"(font-size="10" fill="#666")", name);
  }
  return svg;
}

std::string image_head(const std::string& title, double height) {
  return fmt::format(
             "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {} {}\" role=\"img\" "
             "font-family=\"sans-serif\" "
             "font-size=\"12\" fill=\"#222\">\n<title>{}</title>\n<rect width=\"100%\" "
             "height=\"100%\" "
             "fill=\"#fff\"/>\n",
             image_width, height, escape_markup(title)) +
         label(frame_left, 22, R"(font-size="15" font-weight="bold")", title);
}

}  // namespace

std::string escape_markup(const std::string& text) {
  std::string escaped;
  for (const char letter : text) {
    if (std::string_view("&<>\"'").find(letter) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(letter));
    } else {
      escaped += static_cast<unsigned char>(letter) < ' ' && letter != '\n' ? ' ' : letter;
    }
  }
  return escaped;
}

std::string to_svg(const Plot& plot) {
  const double frame_bottom = frame_top + plot.height;
  const double image_height = frame_bottom + (plot.x_label.empty() ? 6 : 48);
  Axis x(plot.log_x, frame_left, frame_right);
  Axis y(plot.log_y, frame_bottom, frame_top);
  for (const Curve& curve : plot.curves) {
    for (int k = 0; k < length(curve.x); ++k) {
      if (!x.shows(curve.x[k]) || !y.shows(curve.y[k])) continue;
      x.include(curve.x[k]);
      y.include(curve.y[k]);
    }
  }
  x.add_margin(0.02);
  y.add_margin(0.05);

  std::string svg = image_head(plot.title, image_height);
  for (const auto& [from, to] : plot.bands) {
    svg +=
        fmt::format("<path class=\"band\" d=\"M{:.1f} {}H{:.1f}V{}H{:.1f}z\" fill=\"#fde9c0\"/>\n",
                    x.pixel(from), frame_top, x.pixel(to), frame_bottom, x.pixel(from));
  }
  svg += draw_grid(plot, x, &y) + draw_phases(plot, x);
  for (const Curve& curve : plot.curves) svg += draw_curve(curve, x, y);
  svg += draw_legend(plot);
  svg += label((frame_left + frame_right) / 2, image_height - 10, R"(text-anchor="middle")",
               plot.x_label);
  svg += label(-(frame_top + frame_bottom) / 2, 14,
               R"x(text-anchor="middle" transform="rotate(-90)")x", plot.y_label);
  return svg + "</svg>\n";
}

std::string timeline_svg(const std::string& title, const std::vector<Lane>& lanes, double start,
                         double end, const std::string& x_label) {
  constexpr double lane_height = 42;
  constexpr double bar_height = 22;
  // Each colour but grey.
  constexpr int lane_colours = 5;
  Plot frame{title, x_label, ""};
  frame.height = lane_height * length(lanes) - (frame_top - 32);
  const double bottom = frame_top + frame.height;
  Axis x(false, frame_left, frame_right);
  x.include(start);
  x.include(end);
  x.add_margin(0.02);
  std::string svg = image_head(title, bottom + 48) + draw_grid(frame, x, nullptr);
  for (int k = 0; k < length(lanes); ++k) {
    const double base = bottom - lane_height * (length(lanes) - 1 - k) - 2;
    std::string bars = fmt::format("M{:.1f} {}H{:.1f}v1H{:.1f}z", x.pixel(start), base,
                                   x.pixel(end), x.pixel(start));
    for (const auto& [from, to, height] : lanes[k].bars)
      bars += fmt::format("M{0:.1f} {1}v{2:.1f}H{3:.1f}V{1}z", x.pixel(from), base,
                          -std::max(bar_height * height, 1.5), x.pixel(to));
    svg += fmt::format("<path class=\"lane\" d=\"{}\" fill=\"{}\"/>\n", bars,
                       palette(k % lane_colours));
    svg += label(x.pixel(start), base - bar_height - 4, R"(font-weight="bold")", lanes[k].name);
    svg += label(x.pixel(end), base - bar_height - 4, R"(text-anchor="end")", lanes[k].note);
  }
  return svg +
         label((frame_left + frame_right) / 2, bottom + 38, R"(text-anchor="middle")", x_label) +
         "</svg>\n";
}

}  // namespace orcon::output
