#pragma once

#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// A field in pixels, with row 0 at the top. A 3-D body is seen from outside, from +x, -y and +z. A
/// 1-D one has a single row.
struct FieldPicture {
  int dimension = 0;
  /// Not a number beside the body.
  Matrix values;
  /// They differ by 1 or more across the border of a region, or across an edge of the body.
  Matrix tones;
  /// The corners of the box around the body.
  Point low{};
  Point high{};
  /// How much a flat 2-D body is stretched along y; below 1 for a narrow one.
  double stretch = 1;
};

/// All ranks call it together, and get the whole picture.
[[nodiscard]] FieldPicture draw_field(const FiniteElementModel& model, const Vector& state);

}  // namespace orcon::model
