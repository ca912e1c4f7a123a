#include "output/flow_diagram.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "output/plot.h"

namespace orcon::output {
namespace {

using Pixel = Eigen::Vector2d;

constexpr double column_width = 150;
constexpr double row_height = 115;
constexpr double box_width = 116;
constexpr double box_height = 42;
constexpr double page_width = 720;
constexpr double title_height = 36;

/// Puts each box one row below the first that reaches it, and above the middle of those that it
/// reaches first. It refers to the diagram.
class TreeLayout {
 public:
  explicit TreeLayout(const FlowDiagram& diagram)
      : diagram_(diagram),
        rows_(diagram.boxes.size(), -1),
        children_(diagram.boxes.size()),
        centres_(diagram.boxes.size()) {
    // Heat then tends to flow down the page.
    for (const FlowDiagram::Arrow& arrow : diagram.arrows) {
      if (diagram.boxes[arrow.from].is_outside) grow_from(arrow.from);
    }
    for (int box = 0; box < length(rows_); ++box) grow_from(box);
  }

  [[nodiscard]] const Pixel& centre(int box) const { return centres_[box]; }
  [[nodiscard]] bool is_branch(int a, int b) const {
    return std::count(children_[a].begin(), children_[a].end(), b) +
               std::count(children_[b].begin(), children_[b].end(), a) >
           0;
  }
  [[nodiscard]] double width() const { return columns_ * column_width; }
  [[nodiscard]] double height() const {
    return title_height + box_height +
           row_height * (0.5 + *std::max_element(rows_.begin(), rows_.end()));
  }

 private:
  void grow_from(int root) {
    if (rows_[root] >= 0) return;
    rows_[root] = 0;
    std::vector<int> open{root};
    for (std::size_t next = 0; next < open.size(); ++next) {
      const int box = open[next];
      for (const FlowDiagram::Arrow& arrow : diagram_.arrows) {
        const int other = arrow.from == box ? arrow.to : arrow.from;
        if ((arrow.from != box && arrow.to != box) || rows_[other] >= 0) continue;
        rows_[other] = rows_[box] + 1;
        children_[box].push_back(other);
        open.push_back(other);
      }
    }
    place(root);
  }

  void place(int box) {
    const std::vector<int>& own = children_[box];
    for (const int child : own) place(child);
    centres_[box] = {own.empty() ? (columns_++ + 0.5) * column_width
                                 : (centres_[own.front()].x() + centres_[own.back()].x()) / 2,
                     title_height + box_height / 2 + rows_[box] * row_height};
  }

  const FlowDiagram& diagram_;
  std::vector<int> rows_;
  std::vector<std::vector<int>> children_;
  std::vector<Pixel> centres_;
  int columns_ = 0;
};

std::string centred_lines(const Pixel& centre, const std::string& first, const std::string& second,
                          const char* first_style) {
  const auto line = [&](const std::string& text, double drop, const char* style) {
    // So many letters fill a box, and more are squeezed.
    constexpr std::size_t most_letters = 16;
    const std::string fit =
        text.size() > most_letters
            ? fmt::format(R"( textLength="{}" lengthAdjust="spacingAndGlyphs")", box_width - 4)
            : "";
    return text.empty() ? ""
                        : fmt::format("<text x=\"{:.1f}\" y=\"{:.1f}\"{}{}>{}</text>\n", centre.x(),
                                      centre.y() + drop, style, fit, escape_markup(text));
  };
  return line(first, second.empty() ? 4 : -3, first_style) +
         line(second, first.empty() ? 4 : 12, "");
}

/// Where the line from a box's centre to a point leaves the box.
Pixel on_rim(const Pixel& centre, const Pixel& point) {
  const Pixel way = point - centre;
  return centre + way / std::max(std::abs(way.x()) / (box_width / 2 + 2),
                                 std::abs(way.y()) / (box_height / 2 + 2));
}

}  // namespace

std::string flow_svg(const std::string& title, const FlowDiagram& diagram) {
  constexpr double bend = 130;
  const TreeLayout layout(diagram);
  std::string arrows;
  std::string labels;
  std::map<std::pair<int, int>, int> earlier;
  for (const auto& [from, to, name, amount, is_stream] : diagram.arrows) {
    const std::pair<int, int> ends = std::minmax(from, to);
    const Pixel way = (layout.centre(ends.second) - layout.centre(ends.first)).normalized();
    // The first arrow along a branch is straight, and others bend ever further, to either side.
    const int rank = earlier[ends]++ + (layout.is_branch(from, to) ? 0 : 1);
    const Pixel guide =
        (layout.centre(from) + layout.centre(to)) / 2 +
        (rank % 2 == 1 ? bend : -bend) * std::ceil(rank / 2.0) * Pixel(-way.y(), way.x());
    const Pixel start = on_rim(layout.centre(from), guide);
    const Pixel end = on_rim(layout.centre(to), guide);
    arrows += fmt::format(
        "<path class=\"flow\" d=\"M{:.1f} {:.1f}Q{:.1f} {:.1f} {:.1f} {:.1f}\" stroke=\"{}\" "
        "marker-end=\"url(#{})\"/>\n",
        start.x(), start.y(), guide.x(), guide.y(), end.x(), end.y(),
        is_stream ? "#0072b2" : "#d55e00", is_stream ? "stream" : "heat");
    labels += centred_lines((start + 2 * guide + end) / 4, name, amount, R"( font-style="italic")");
  }
  std::string boxes;
  for (int box = 0; box < length(diagram.boxes); ++box) {
    const auto& [name, note, is_outside] = diagram.boxes[box];
    const Pixel& centre = layout.centre(box);
    boxes += fmt::format(
                 "<rect x=\"{:.1f}\" y=\"{:.1f}\" width=\"{}\" height=\"{}\" rx=\"6\" "
                 "stroke=\"#444\" {}/>\n",
                 centre.x() - box_width / 2, centre.y() - box_height / 2, box_width, box_height,
                 is_outside ? R"(fill="#fff" stroke-dasharray="4 3")" : R"(fill="#f2f2f2")") +
             centred_lines(centre, name, note, R"( font-weight="bold")");
  }
  const auto head = [](const char* name, const char* colour) {
    return fmt::format(
        "<marker id=\"{}\" markerWidth=\"6\" markerHeight=\"5\" refX=\"5\" refY=\"2.5\" "
        "orient=\"auto\"><path d=\"M0 0L6 2.5L0 5z\" fill=\"{}\"/></marker>\n",
        name, colour);
  };
  const double width = std::max(layout.width() + column_width, page_width);
  const double left = (layout.width() - width) / 2;
  return fmt::format(
      "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{0:.0f} 0 {1:.0f} {2:.0f}\" "
      "role=\"img\" "
      "font-family=\"sans-serif\" font-size=\"12\" text-anchor=\"middle\">\n<title>{3}</title>\n"
      "<rect x=\"{0:.0f}\" width=\"{1:.0f}\" height=\"{2:.0f}\" fill=\"#fff\"/>\n"
      "<text x=\"{4:.0f}\" y=\"18\" font-size=\"14\" font-weight=\"bold\">{3}</text>\n{5}"
      "<g fill=\"none\" stroke-width=\"2\">\n{6}</g>\n{7}"
      "<g stroke=\"#fff\" stroke-width=\"5\" stroke-linejoin=\"round\" "
      "paint-order=\"stroke\">\n{8}</g>\n</svg>\n",
      left, width, layout.height(), escape_markup(title), layout.width() / 2,
      head("heat", "#d55e00") + head("stream", "#0072b2"), arrows, boxes, labels);
}

}  // namespace orcon::output
