#pragma once

#include <optional>
#include <vector>

#include "formulas/expression.h"

/// Formulas that are linear in the variables from the second on, but for `abs`.
namespace orcon::formulas {

/// Of six `abs` in one comparison.
inline constexpr int most_pieces = 64;

/// With each `abs` of those variables left out.
[[nodiscard]] Expression without_abs(Expression formula);

/// Linear formulas whose largest it is. Nothing unless it is plainly convex. It ends early with
/// more than `most_pieces`.
[[nodiscard]] std::optional<std::vector<Expression>> linear_pieces(const Expression& formula);

}  // namespace orcon::formulas
