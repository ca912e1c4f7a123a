#pragma once

#include <functional>
#include <vector>

#include "core/algebra.h"
#include "formulas/expression.h"

namespace orcon::formulas {

/// As `with_slope`, at many sites and by several variables. `load` puts the variables of a site
/// into `values`, of which the formula has those that are `used`. There is a result for each site,
/// and a row of slopes for each variable that is `moving`.
void with_slopes(const Expression& formula, const std::vector<int>& used,
                 const std::vector<int>& moving, std::vector<double>& values,
                 const std::function<void(int)>& load, Vector& results, Matrix& slopes);

}  // namespace orcon::formulas
