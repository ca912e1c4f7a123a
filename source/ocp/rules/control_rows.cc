#include "ocp/rules/control_rows.h"

#include <cmath>

#include "formulas/smooth_function.h"

namespace orcon::ocp {

ControlRows::ControlRows(const Scenario& scenario, double time) {
  const ConstraintSet& set = scenario.constraints;
  const int controls = length(scenario.controls);
  const auto linear_row = [&](const Expression& formula, int row_number) {
    if (const Phase* phase = scenario.phase_of(row_number);
        phase != nullptr &&
        (time < scenario.time.time(phase->first) || time >= scenario.time.time(phase->last())))
      return LinearRow();
    const SmoothFunction function(formula.with_value(0, time));
    LinearRow row{{}, function.constant()};
    for (const auto& [variable, coefficient] : function.coefficients()) {
      if (variable > controls && variable < set.first_slack) return LinearRow();
      row.coefficients[variable <= controls ? variable - 1
                                            : variable - set.first_slack + controls] = coefficient;
    }
    return std::isfinite(row.constant) ? row : LinearRow();
  };
  for (const Expression& row : set.stated) stated.push_back(linear_row(row, length(stated)));
  for (const auto& [rows, reduced] : {std::pair{&inequalities, &set.inequalities},
                                      {&equalities, &set.equalities},
                                      {&sides, &set.sides}}) {
    for (const auto& row : *reduced) rows->push_back(linear_row(set.formula_of(row), row.stated));
  }
}

Bounds ControlRows::bounds(int controls) const {
  Bounds found = unbounded(controls);
  for (const LinearRow& row : inequalities) {
    if (row.coefficients.size() != 1) continue;
    const auto [input, coefficient] = *row.coefficients.begin();
    if (input < controls) restrict_variable(found, input, coefficient, row.constant, false);
  }
  return found;
}

}  // namespace orcon::ocp
