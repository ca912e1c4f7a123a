// A reaction grows at its rate, and each unit of that sets its heat free.
#include "model/terms/term.h"

namespace orcon::model {

Term reactions() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    std::vector<Integrand> integrands;
    for (const int number : zone.reactions) {
      const Field& rate = *equation.body().reactions[number].find("Rate");
      const Field& heat = *equation.body().reactions[number].find("Heat");
      VaryingTerm growth{VaryingTerm::Kind::flow, rate.formula(), {rate}};
      growth.quantity = 1 + number;
      const int growing = equation.varying().declare(growth);
      integrands.push_back(at_corners(equation, growing));
      if (heat.is_zero()) continue;
      const int heating = equation.varying().declare_inflow(
          zone, heat.formula() * rate.formula(), {rate, heat}, VaryingTerm::Account::source);
      if (heat.is_constant())
        equation.varying().note_multiple(heating, heat.formula().number, growing);
      integrands.push_back(at_corners(equation, heating));
    }
    return all_of(std::move(integrands));
  };
  const std::vector in_reactions{Part::Type::reaction};
  return {{{"Initial", in_reactions, "0", "A formula in x, y and z.", Field::Range::any},
           {"Rate", in_reactions, "",
            "Its growth per second: a formula like a `Source`, which may also name the reactions. "
            "Required.",
            Field::Range::any, "", "", dependence::of_reactions},
           {"Heat", in_reactions, "0", "What each unit of growth sets free, in J/m^3.",
            Field::Range::any}},
          in_zone};
}

}  // namespace orcon::model
