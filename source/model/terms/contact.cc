// Heat crosses a seam as the conductance times the difference between its two sides.
#include "model/terms/term.h"

namespace orcon::model {

Term contact() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    if (zone.part.type != Part::Type::contact) return {};
    const Field* conductance = zone.part.find("Conductance");
    if (conductance->varies()) {
      return [&equation, number = equation.varying().declare_exchange(*conductance)](
                 const Element& side) { equation.varying().add_sides(number, side); };
    }
    return [&equation, conductance](const Element& side) {
      equation.add_exchange(side, side.mass(*conductance));
    };
  };
  return {
      {{"Conductance",
        {Part::Type::contact},
        "",
        "Across this surface inside the mesh, in W/(m^2 K): a formula like a `Source`, in which "
        "`temperature` is the mean of the two sides. Required.",
        Field::Range::non_negative,
        "",
        "",
        dependence::of_flows}},
      in_zone};
}

}  // namespace orcon::model
