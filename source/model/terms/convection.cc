// A face gains the transfer coefficient times the temperature of its surroundings less its own.
#include "model/terms/term.h"

namespace orcon::model {

Term convection() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    if (zone.part.type != Part::Type::convective) return {};
    const Field* coefficient = zone.part.find("Transfer coefficient");
    const auto has_varying_gain = [&](int control) {
      return equation.controls()[control].gain.varies();
    };
    const int node = equation.body().network.node_of(zone.part.find("Temperature"));
    if (coefficient->varies() || !zone.meters.empty() || (node >= 0 && equation.body().varies) ||
        std::any_of(zone.drivers.begin(), zone.drivers.end(), has_varying_gain)) {
      const Expression excess =
          equation.surroundings(zone) - Expression::unknown(variable::temperature);
      return at_corners(equation, equation.varying().declare_inflow(
                                      zone, coefficient->formula() * excess,
                                      {*coefficient, *zone.part.find("Temperature")},
                                      VaryingTerm::Account::surroundings, zone.drivers));
    }
    if (node >= 0) {
      return [&equation, node, coefficient](const Element& face) {
        equation.add_node_exchange(node, face, face.mass(*coefficient));
      };
    }
    const int ambient = equation.declare(DataTerm::Kind::ambient, *zone.part.find("Temperature"));
    const int driven = zone.drivers.empty() ? -1 : equation.declare_driven(zone, ambient);
    return [&equation, ambient, driven, coefficient](const Element& face) {
      const ElementMatrix transfer = face.mass(*coefficient);
      equation.add_outflow(face, transfer);
      equation.add_data(ambient, face.vertices, transfer);
      if (driven >= 0) equation.add_transfer(driven, face, transfer);
    };
  };
  return {
      {{"Temperature",
        {Part::Type::fixed, Part::Type::convective},
        "0",
        "Of a fixed boundary, or of a convective one's surroundings: a formula in x, y, z and "
        "t, in K. Convective faces may name a node instead, with which they then exchange heat.",
        {},
        "on an insulated boundary; set its Type",
        "",
        dependence::of_surroundings,
        TermEntry::Form::end},
       {"Transfer coefficient",
        {Part::Type::convective},
        "",
        "Required for a convective boundary, and may be 0: a formula like a `Source`, in "
        "W/(m^2 K).",
        Field::Range::non_negative,
        "unless the Type is convective",
        "",
        dependence::of_flows}},
      in_zone};
}

}  // namespace orcon::model
