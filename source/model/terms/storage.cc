// The stored heat is the heat capacity times the temperature.
#include "model/terms/term.h"

namespace orcon::model {

Term storage() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    if (zone.part.type != Part::Type::material) return {};
    return [&equation, capacity = zone.part.find("Heat capacity"),
            start = zone.part.find("Initial state")](const Element& cell) {
      equation.add_storage(cell, cell.mass(*capacity), *start);
    };
  };
  return {{{"Heat capacity",
            {Part::Type::material},
            "1",
            "Per volume: a positive formula in x, y and z, in J/(m^3 K).",
            Field::Range::positive},
           {"Initial state", {Part::Type::material}, "0", "A formula in x, y and z, in K."}},
          in_zone};
}

}  // namespace orcon::model
