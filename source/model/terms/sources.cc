// Given heat enters a volume or a face.
#include "model/terms/term.h"

namespace orcon::model {

Term sources() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    const Field* field = zone.part.find(zone.part.type == Part::Type::material ? "Source" : "Flux");
    if (field == nullptr || field->is_zero()) return {};
    return [&equation,
            data = equation.declare(DataTerm::Kind::inflow, *field)](const Element& element) {
      equation.add_data(data, element.vertices, element.mass());
    };
  };
  return {{{"Source", {Part::Type::material}, "0", "A formula in x, y, z and t, in W/m^3."},
           {"Flux",
            {Part::Type::insulated, Part::Type::convective},
            "0",
            "A given inflow through an insulated or convective boundary: a formula in x, y, z and "
            "t, in W/m^2.",
            {},
            "where the temperature is fixed"}},
          in_zone};
}

}  // namespace orcon::model
