// Heat crosses a seam as the conductance times the difference between its two sides.
#include "model/terms/term.h"

namespace orcon::model {

Term contact() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    if (zone.part.type != Part::Type::contact) return {};
    return [&equation, conductance = zone.part.find("Conductance")](const Element& side) {
      equation.add_exchange(side, side.mass(*conductance));
    };
  };
  return {{{"Conductance",
            {Part::Type::contact},
            "",
            "Across this surface inside the mesh: a formula in x, y and z, in W/(m^2 K). Required.",
            Field::Range::non_negative}},
          in_zone};
}

}  // namespace orcon::model
