// The stored heat is the integral of the heat capacity over the temperature, with any latent heat.
#include "model/terms/term.h"

namespace orcon::model {
namespace {

/// What the latent heat adds to the heat capacity.
Expression melting(const Part& material) {
  using Kind = Expression::Kind;
  const Field& latent = *material.find("Latent heat");
  if (latent.is_zero()) return {};
  if (material.find("Melting range") == nullptr) {
    throw InputError(latent.label().place, "'" + latent.label().value + "' needs a Melting range",
                     "Add one like 'set Melting range = 659, 661'.");
  }
  const Expression& solid = material.find("Melting range")->formula();
  const Expression& liquid = material.find("Melting range end")->formula();
  const Expression temperature = Expression::unknown(variable::temperature);
  return latent.formula() * Expression::apply(Kind::reciprocal, {liquid - solid}) *
         (Expression::apply(Kind::less, {temperature, liquid}) -
          Expression::apply(Kind::less, {temperature, solid}));
}

}  // namespace

Term storage() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    if (zone.part.type != Part::Type::material) return {};
    const Field& capacity = *zone.part.find("Heat capacity");
    const Expression whole = melting(zone.part) + capacity.formula();
    VaryingTerm term{VaryingTerm::Kind::storage, whole, {capacity}};
    if (const Field* latent = zone.part.find("Latent heat"); !latent->is_zero())
      term.fields.push_back(*latent);
    const Integrand stores =
        whole.uses(variable::temperature)
            ? at_corners(equation, equation.varying().declare(term))
            : [&](const Element& cell) { equation.add_storage(cell, cell.mass(capacity)); };
    return all_of({stores, [&](const Element& cell) {
                     equation.add_start(cell, capacity, *zone.part.find("Initial state"));
                   }});
  };
  const std::vector in_materials{Part::Type::material};
  return {{{"Heat capacity", in_materials, "1",
            "Per volume: a positive formula in x, y, z and `temperature`, in J/(m^3 K).",
            Field::Range::positive, "", "", dependence::of_properties},
           {"Latent heat", in_materials, "0",
            "In J/m^3. It is taken up evenly over the `Melting range`.", Field::Range::non_negative,
            "", "", dependence::none, TermEntry::Form::nonlinear},
           {"Melting range", in_materials, "", "Two temperatures, as in `659, 661`.",
            Field::Range::any, "", "", dependence::none, TermEntry::Form::interval},
           {"Initial state", in_materials, "0", "A formula in x, y and z, in K."}},
          in_zone};
}

}  // namespace orcon::model
