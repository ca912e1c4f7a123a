// A control heats its region or its faces by its gain.
#include "model/terms/term.h"

namespace orcon::model {

Term heaters() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    if (zone.heaters.empty()) return {};
    return [&](const Element& element) {
      for (const int control : zone.heaters)
        equation.add_drive(control, element, element.mass(equation.controls()[control].gain));
    };
  };
  return {{}, in_zone};
}

}  // namespace orcon::model
