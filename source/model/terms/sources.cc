// Given heat enters a volume or a face.
#include "model/terms/term.h"

namespace orcon::model {

Term sources() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    const Field* field = zone.part.find(zone.part.type == Part::Type::material ? "Source" : "Flux");
    if (field == nullptr || field->is_zero()) return {};
    if (field->depends_on_state() || !zone.meters.empty()) {
      return at_corners(equation,
                        equation.varying().declare_inflow(zone, field->formula(), {*field},
                                                          VaryingTerm::Account::source));
    }
    return [&equation,
            data = equation.declare(DataTerm::Kind::inflow, *field)](const Element& element) {
      equation.add_data(data, element.vertices, element.mass());
    };
  };
  return {{{"Source",
            {Part::Type::material},
            "0",
            "A formula in x, y, z, t, `temperature` and the controls, in W/m^3.",
            {},
            "",
            "",
            dependence::of_flows},
           {"Flux",
            {Part::Type::insulated, Part::Type::convective},
            "0",
            "A given inflow through an insulated or convective boundary: a formula like a "
            "`Source`, in W/m^2.",
            {},
            "where the temperature is fixed",
            "",
            dependence::of_flows}},
          in_zone};
}

}  // namespace orcon::model
