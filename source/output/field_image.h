#pragma once

#include <string>

#include "model/view/picture.h"

namespace orcon::output {

/// An SVG image with bands of colour and their scale, or for a 1-D body a plot.
[[nodiscard]] std::string field_svg(const FieldPicture& picture, const std::string& title);

}  // namespace orcon::output
