#include "heat/reduced/node_constraints.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formulas/smooth_function.h"

namespace orcon {

NodeConstraints::NodeConstraints(const HeatSettings& settings, double time) {
  const auto linear_rows = [&](const std::vector<Expression>& formulas) {
    std::vector<LinearRow> rows;
    for (const Expression& formula : formulas) {
      const SmoothFunction function(formula.with_value(0, time));
      LinearRow& row = rows.emplace_back();
      row.constant = function.constant();
      bool finite = std::isfinite(row.constant) && function.is_linear();
      for (const auto& [variable, coefficient] : function.coefficients()) {
        row.coefficients[variable - 1] = coefficient;
        finite = finite && std::isfinite(coefficient);
      }
      if (finite) continue;
      throw InputError(settings.constraints_place,
                       fmt::format("a constraint is not finite at t = {:g}", time),
                       "Look for a division by zero, or a root or logarithm of a negative number.");
    }
    return rows;
  };
  inequalities = linear_rows(settings.constraints.inequalities);
  equalities = linear_rows(settings.constraints.equalities);
  sides = linear_rows(settings.constraints.sides);
}

Matrix with_slacks(const HeatSettings& settings, const Matrix& controls) {
  const std::vector<Expression>& slacks = settings.constraints.slacks;
  const TimeGrid grid{settings.time.end, static_cast<int>(controls.cols()) - 1};
  Matrix inputs(controls.rows() + length(slacks), controls.cols());
  inputs.topRows(controls.rows()) = controls;
  Vector values(1 + controls.rows());
  for (int node = 0; node < grid.nodes(); ++node) {
    values << grid.time(node), controls.col(node);
    for (int k = 0; k < length(slacks); ++k)
      inputs(controls.rows() + k, node) = slacks[k](values.data());
  }
  return inputs;
}

double violation_between_nodes(const HeatSettings& settings, const Matrix& inputs) {
  Matrix sides(length(settings.constraints.sides), inputs.cols());
  for (int node = 0; node < inputs.cols(); ++node) {
    const NodeConstraints rows(settings, settings.time.time(node));
    for (int k = 0; k < sides.rows(); ++k) sides(k, node) = rows.sides[k](inputs.col(node));
  }
  double violation = 0;
  for (const auto& [first, second] : settings.constraints.pairs) {
    violation = std::max(violation, sides.row(first).cwiseMin(sides.row(second)).maxCoeff());
    // Inside a step the smaller side peaks where the two cross.
    for (int node = 0; node + 1 < sides.cols(); ++node) {
      const double before = sides(first, node) - sides(second, node);
      const double after = sides(first, node + 1) - sides(second, node + 1);
      if (before * after >= 0) continue;
      const double share = before / (before - after);
      violation =
          std::max(violation, (1 - share) * sides(first, node) + share * sides(first, node + 1));
    }
  }
  return violation;
}

}  // namespace orcon
