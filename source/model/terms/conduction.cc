// Heat flows down the gradient of the temperature, times the conductivity along each axis.
#include "model/terms/term.h"

namespace orcon::model {
namespace {

/// Along one axis, or all.
Integrand conduction_along(std::optional<int> axis, const Field& conductivity, Equation& equation) {
  if (!conductivity.varies()) {
    return [&equation, &conductivity, axis](const Element& cell) {
      equation.add_outflow(cell, cell.stiffness(conductivity, axis));
    };
  }
  // Only a conductivity that is the same at all places has a potential.
  VaryingAssembly& varying = equation.varying();
  const int number =
      conductivity.depends_on_place()
          ? varying.declare_exchange(conductivity)
          : varying.declare(
                {VaryingTerm::Kind::conduction, conductivity.formula(), {conductivity}});
  return [&varying, number, axis](const Element& cell) {
    varying.add_couplings(number, cell, -cell.stiffness(axis));
  };
}

}  // namespace

Term conduction() {
  const auto in_zone = [](const Zone& zone, Equation& equation) -> Integrand {
    if (zone.part.type != Part::Type::material) return {};
    const std::array along{zone.part.find("Conductivity x"), zone.part.find("Conductivity y"),
                           zone.part.find("Conductivity z")};
    const auto is_like_first = [&](const Field* field) {
      return field->label().value == along[0]->label().value;
    };
    if (std::all_of(along.begin(), along.begin() + equation.dimension(), is_like_first))
      return conduction_along({}, *along[0], equation);
    std::vector<Integrand> integrands(equation.dimension());
    for (int axis = 0; axis < length(integrands); ++axis)
      integrands[axis] = conduction_along(axis, *along.at(axis), equation);
    return all_of(std::move(integrands));
  };
  const auto entry = [](const std::string& name, const char* value, const char* meaning) {
    return TermEntry{name,
                     {Part::Type::material},
                     value,
                     meaning,
                     Field::Range::positive,
                     "",
                     *value == 0 ? "Conductivity" : "",
                     dependence::of_properties};
  };
  return {
      {entry("Conductivity", "1", "A positive formula in x, y, z and `temperature`, in W/(m K)."),
       entry("Conductivity x", "", "Replaces `Conductivity` along x."),
       entry("Conductivity y", "", "The same along y."),
       entry("Conductivity z", "", "The same along z.")},
      in_zone};
}

}  // namespace orcon::model
