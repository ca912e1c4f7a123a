#include "model/terms/term.h"

namespace orcon::model {

Integrand all_of(std::vector<Integrand> integrands) {
  if (integrands.empty()) return {};
  return [integrands = std::move(integrands)](const Element& element) {
    for (const Integrand& integrand : integrands) integrand(element);
  };
}

Integrand at_corners(Equation& equation, int number) {
  return [&equation, number](const Element& element) {
    equation.varying().add_corners(number, element);
  };
}

const std::vector<Term>& all_terms() {
  static const std::vector<Term> terms{
#define TERM(function) function(),
#include "model/terms/terms.def"
#undef TERM
  };
  return terms;
}

}  // namespace orcon::model
