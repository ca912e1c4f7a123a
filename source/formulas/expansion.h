#pragma once

#include <optional>

#include "core/exact_program.h"
#include "formulas/expression.h"

namespace orcon::formulas {

/// A formula of at most second degree, multiplied out without rounding. Nothing for any other
/// formula, or if a number in it is not finite.
[[nodiscard]] std::optional<ExactQuadratic> expand(const Expression& formula, NumberReader& read);

}  // namespace orcon::formulas
