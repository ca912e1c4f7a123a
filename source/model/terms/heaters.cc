// A control heats its region or its faces by its gain.
#include "model/terms/term.h"

namespace orcon::model {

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
      const Expression heat =
          own.strength().formula() * Expression::unknown(variable::first_named + control);
      integrands.push_back(at_corners(
          equation, equation.varying().declare_inflow(zone, heat, {own.strength()},
                                                      VaryingTerm::Account::heater, {control})));
    }
    return all_of(std::move(integrands));
  };
  return {{}, in_zone};
}

}  // namespace orcon::model
