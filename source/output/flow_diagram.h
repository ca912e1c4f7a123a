#pragma once

#include <string>
#include <vector>

#include "core/algebra.h"

namespace orcon::output {

/// Boxes, and labelled arrows between them.
struct FlowDiagram {
  struct Box {
    std::string name;
    std::string note;
    bool is_outside = false;
  };
  struct Arrow {
    int from = 0;
    int to = 0;
    std::string name;
    std::string amount;
    bool is_stream = false;
  };

  /// Returns its number.
  [[nodiscard]] int add(Box box) {
    boxes.push_back(std::move(box));
    return length(boxes) - 1;
  }

  std::vector<Box> boxes;
  std::vector<Arrow> arrows;
};

/// A whole SVG image, with the boxes as a tree from the top and any further arrows bent.
[[nodiscard]] std::string flow_svg(const std::string& title, const FlowDiagram& diagram);

}  // namespace orcon::output
