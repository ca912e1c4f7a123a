#include "formulas/slopes.h"

#include <Sacado_Fad_SFad.hpp>
#include <algorithm>
#include <cmath>
#include <utility>

#include "formulas/breaks.h"
#include "formulas/evaluation.h"

namespace orcon::formulas {
namespace {

using Dual = Sacado::Fad::SFad<double, 1>;

/// The variables, of which one moves.
struct Seeded {
  const double* values;
  int moving;

  Dual operator[](int variable) const {
    return variable == moving ? Dual(1, 0, values[variable]) : Dual(values[variable]);
  }
};

}  // namespace

Sloped with_slope(const Expression& formula, std::vector<double>& values, int variable) {
  constexpr double difference = 1e-7;
  const Dual exact = evaluation::evaluate(formula, Seeded{values.data(), variable},
                                          [](const Dual& x) { return x.val(); });
  Sloped found{exact.val(), exact.dx(0)};
  const double centre = values[variable];
  for (const double side : {1, -1}) {
    if (std::isfinite(found.slope) || !std::isfinite(found.value)) break;
    const double step = side * difference * std::max(std::abs(centre), 1.0);
    values[variable] = centre + step;
    found.slope = (formula(values.data()) - found.value) / step;
    values[variable] = centre;
  }
  return found;
}

std::optional<double> find_jump(const Expression& formula, const std::vector<double>& values,
                                int variable, double reach, double least) {
  constexpr double harmless_share = 0.01;
  // As shares of the reach. Between these distances a jump keeps its height, and a root does not.
  constexpr double near = 1e-12;
  constexpr double far = 1e-8;
  const Expression line = formula.with_variables([&](int own) {
    return own == variable ? Expression::unknown(0) : Expression::constant(values[own]);
  });
  const auto at = [&](double place) { return line(&place); };
  for (const double place : break_times(line, std::max(least, -reach), reach)) {
    if (place - far * reach < least || place + far * reach > reach) continue;
    const double before = at(place - near * reach);
    const double after = at(place + near * reach);
    const double height = std::abs(after - before);
    if (height > harmless_share * std::max(std::abs(before), std::abs(after)) &&
        2 * height > std::abs(at(place + far * reach) - at(place - far * reach)))
      return without_noise(place, near * reach);
  }
  return std::nullopt;
}

}  // namespace orcon::formulas
