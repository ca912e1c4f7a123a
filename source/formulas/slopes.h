#pragma once

#include <limits>
#include <optional>
#include <vector>

#include "formulas/expression.h"

/// First derivatives of formulas that may have tables, tests and kinks.
namespace orcon::formulas {

struct Sloped {
  double value = 0;
  double slope = 0;
};

/// With the derivative by one variable. At a kink that is one side's, and where it is infinite, as
/// for a root of 0, a nearby difference stands in.
[[nodiscard]] Sloped with_slope(const Expression& formula, std::vector<double>& values,
                                int variable);

/// A value of the variable within +-`reach`, and above the `least`, at which the formula jumps,
/// while the others keep their values. Pieces that meet as closely as published fits do are no
/// jump.
[[nodiscard]] std::optional<double> find_jump(
    const Expression& formula, const std::vector<double>& values, int variable, double reach,
    double least = -std::numeric_limits<double>::infinity());

}  // namespace orcon::formulas
