#pragma once

#include <vector>

#include "core/algebra.h"
#include "formulas/expression.h"

namespace orcon::formulas {

/// As `with_slope`, at many sites and by several variables. `inputs` has a row for each site, and a
/// column for each variable that is `used`, ascending. There is a result for each site, and a row
/// of slopes for each variable that is `moving`.
void with_slopes(const Expression& formula, const std::vector<int>& used,
                 const std::vector<int>& moving, const Matrix& inputs, Vector& results,
                 Matrix& slopes);

}  // namespace orcon::formulas
