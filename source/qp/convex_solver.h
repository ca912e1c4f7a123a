#pragma once

#include <vector>

#include "core/budget.h"
#include "qp/qp_result.h"
#include "qp/standard_form.h"

namespace orcon::qp {

/// Solves a standard form to rounding, with the `enforced` inequalities alone. Its multipliers are
/// those of all inequalities, and then of the equalities. With a good `guess` of the active ones,
/// the cost is that of a few factorisations.
[[nodiscard]] QpResult solve_convex(const StandardForm& form, const std::vector<int>& enforced,
                                    std::vector<int> guess, Budget& budget);

}  // namespace orcon::qp
