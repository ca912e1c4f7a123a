// Heat flows down the gradient of the temperature, times the conductivity along each axis.
#include "model/terms/term.h"

namespace orcon::model {

Term conduction() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    if (zone.part.type != Part::Type::material) return {};
    const std::array along{zone.part.find("Conductivity x"), zone.part.find("Conductivity y"),
                           zone.part.find("Conductivity z")};
    const int axes = equation.dimension();
    const auto is_like_first = [&](const Field* field) {
      return field->label().value == along[0]->label().value;
    };
    if (std::all_of(along.begin(), along.begin() + axes, is_like_first))
      return [&equation, along](const Element& cell) {
        equation.add_outflow(cell, cell.stiffness(*along[0]));
      };
    return [&equation, along, axes](const Element& cell) {
      for (int axis = 0; axis < axes; ++axis)
        equation.add_outflow(cell, cell.stiffness(*along.at(axis), axis));
    };
  };
  const auto entry = [](const std::string& name, const char* meaning) {
    return TermEntry{name, {Part::Type::material}, "", meaning, Field::Range::positive,
                     "",   "Conductivity"};
  };
  return {{{"Conductivity",
            {Part::Type::material},
            "1",
            "A positive formula in x, y and z, in W/(m K).",
            Field::Range::positive},
           entry("Conductivity x", "Replaces `Conductivity` along x."),
           entry("Conductivity y", "The same along y."),
           entry("Conductivity z", "The same along z.")},
          in_zone};
}

}  // namespace orcon::model
