// A control heats its region, its faces or its nodes by its gain.
#include "model/terms/term.h"

namespace orcon::model {

namespace {

Expression heat_of(const Control& control, int number) {
  return control.strength().formula() * Expression::unknown(variable::first_named + number);
}

void heat_nodes(const Network& /*network*/, NodeRows& rows) {
  const std::vector<Control>& controls = rows.scenario().controls;
  for (int control = 0; control < length(controls); ++control) {
    const Control& own = controls[control];
    for (const int node : own.nodes) {
      if (own.strength().varies()) {
        rows.add_varying({VaryingTerm::Kind::flow,
                          heat_of(own, control),
                          {own.strength()},
                          VaryingTerm::Account::heater,
                          {control}},
                         {{node, 1}});
      } else {
        rows.add_drive(control, node, own.gain({}));
      }
    }
  }
}

}  // namespace

Term heaters() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    std::vector<Integrand> integrands;
    for (const int control : zone.heaters) {
      const Control& own = equation.controls()[control];
      if (!own.strength().varies() && zone.meters.empty()) {
        integrands.emplace_back([&equation, &own, control](const Element& element) {
          equation.add_drive(control, element, element.mass(own.gain));
        });
        continue;
      }

      integrands.push_back(at_corners(
          equation, equation.varying().declare_inflow(zone, heat_of(own, control), {own.strength()},
                                                      VaryingTerm::Account::heater, {control})));
    }
    return all_of(std::move(integrands));
  };
  return {{}, in_zone, heat_nodes};
}

}  // namespace orcon::model
