#pragma once

#include <string>
#include <utility>
#include <vector>

namespace orcon::output {

struct Curve {
  enum class Style { line, dashed, steps, endless_steps, dots, line_with_dots };
  std::string label;
  std::vector<double> x;
  std::vector<double> y;
  Style style = Style::line;
  /// An index into the palette.
  int colour = 0;
};

struct Plot {
  std::string title;
  std::string x_label;
  std::string y_label;
  std::vector<Curve> curves = {};
  /// Intervals of x with a shaded background, and what that means.
  std::vector<std::pair<double, double>> bands = {};
  std::string band_label = {};
  bool log_x = false;
  bool log_y = false;
  /// Of the frame, in pixels. Without an `x_label` the plot shares the x axis of the one below it.
  double height = 234;
  /// Where each named stretch of x begins.
  std::vector<std::pair<double, std::string>> phases = {};
};

/// A whole SVG image. Points that are not finite, or not positive on a log axis, are left out, and
/// a NaN breaks the line.
[[nodiscard]] std::string to_svg(const Plot& plot);

/// A row of a timeline.
struct Lane {
  struct Bar {
    double from = 0;
    double to = 0;
    /// As a share of the lane's.
    double height = 1;
  };

  std::string name;
  std::vector<Bar> bars;
  std::string note = {};
};

/// A whole SVG image, whose axis from 0 to `end` lines up with a plot's.
[[nodiscard]] std::string timeline_svg(const std::string& title, const std::vector<Lane>& lanes,
                                       double start, double end, const std::string& x_label);

/// Text that stays text in HTML and XML.
[[nodiscard]] std::string escape_markup(const std::string& text);

}  // namespace orcon::output
