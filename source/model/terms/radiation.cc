// A grey face exchanges radiation with surroundings that enclose it, by Stefan and Boltzmann's law.
#include "model/terms/term.h"

namespace orcon::model {

Term radiation() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    using Kind = Expression::Kind;
    constexpr double stefan_boltzmann = 5.670374419e-8;
    const Field* emissivity = zone.part.find("Emissivity");
    if (emissivity == nullptr || emissivity->is_zero()) return {};
    const std::optional<TemperatureUnit>& unit = equation.body().unit;
    if (!unit) {
      throw InputError(emissivity->label().place,
                       "'" + emissivity->label().value + "' needs the Temperature unit",
                       "Add 'set Temperature unit = C', or K, in 'subsection Heat equation'.");
    }
    const Field around =
        zone.part.find("Temperature")->as_kelvin(unit->in_kelvin(equation.surroundings(zone)));
    const Expression own = unit->in_kelvin(Expression::unknown(variable::temperature));
    const auto power = [](const Expression& base, double exponent) {
      return Expression::apply(Kind::power, {base, Expression::constant(exponent)});
    };
    // With its sign, so that Newton's method finds no second root below absolute zero.
    const Expression emitted = power(own, 3) * Expression::apply(Kind::abs, {own});
    const Expression flux = Expression::constant(stefan_boltzmann) * emissivity->formula() *
                            (power(around.formula(), 4) - emitted);
    return at_corners(equation, equation.varying().declare_inflow(
                                    zone, flux, {*emissivity, around},
                                    VaryingTerm::Account::surroundings, zone.drivers));
  };
  return {{{"Emissivity",
            {Part::Type::convective},
            "0",
            "Of a convective boundary, which radiates to its `Temperature`: a formula like a "
            "`Source`, from 0 to 1. It needs the `Temperature unit`.",
            Field::Range::fraction,
            "unless the Type is convective",
            "",
            dependence::of_flows,
            TermEntry::Form::nonlinear}},
          in_zone};
}

}  // namespace orcon::model
