#pragma once

#include <vector>

#include "formulas/expression.h"

namespace orcon::formulas {

/// The ascending times in a span at which a formula may jump or bend. The time is its variable 0,
/// and only that may stand in a test or a function. A formula that is linear between such times has
/// all found, up to 100,000; any other is probed at 10,000 times.
[[nodiscard]] std::vector<double> break_times(const Expression& formula, double from, double to);

/// The same for a row "formula <= 0" in the time alone, with the times at which it begins or ends
/// to hold.
[[nodiscard]] std::vector<double> edges_of_test(const Expression& row, double from, double to);

/// Whether it is not linear in the time between its breaks.
[[nodiscard]] bool is_curved(const Expression& formula);

}  // namespace orcon::formulas
