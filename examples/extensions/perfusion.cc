// Blood draws a material towards its own temperature.
#include "model/terms/term.h"

namespace orcon::model {

Term perfusion() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    const Field* rate = zone.part.find("Perfusion");
    if (rate == nullptr || rate->is_zero()) return {};
    const int blood = equation.declare(DataTerm::Kind::ambient, *zone.part.find("Blood"));
    return [&equation, rate, blood](const Element& cell) {
      const ElementMatrix exchange = cell.mass(*rate);
      equation.add_outflow(cell, exchange);
      equation.add_data(blood, cell.vertices, exchange);
    };
  };
  return {{{"Perfusion", {Part::Type::material}, "0", "In W/(m^3 K).", Field::Range::non_negative},
           {"Blood", {Part::Type::material}, "37", "Its temperature."}},
          in_zone};
}

}  // namespace orcon::model
