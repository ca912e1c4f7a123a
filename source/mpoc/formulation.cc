#include "mpoc/formulation.h"

#include <cmath>
#include <utility>

#include "core/exact_program.h"

namespace orcon::mpoc {
namespace {

/// The row sign (row - limit).
LinearRow beyond(LinearRow row, double sign, double limit) {
  for (auto& term : row.coefficients) term.second *= sign;
  row.constant = sign * (row.constant - limit);
  return row;
}

}  // namespace

void Formulation::state_rules(DisjunctionBuilder& builder) const {
  const Structure& structure = problem->structure();
  const auto demand_limits = [&](const LinearRow& row, const Bounds& limits, int index) {
    for (const double sign : {1.0, -1.0}) {
      const double limit = sign > 0 ? limits.upper[index] : limits.lower[index];
      if (std::isfinite(limit)) builder.demand(Rule::of_row(0), {beyond(row, sign, limit)});
    }
  };
  for (int j = 0; j < structure.variable_count(); ++j)
    demand_limits({{{j, 1}}, 0}, structure.variables, j);

  const Vector origin = Vector::Zero(structure.variable_count());
  const RowMatrix jacobian = jacobian_matrix(*problem, origin);
  const Vector constants = problem->rows(origin);
  std::vector<LinearRow> rows(structure.row_count());
  for (int i = 0; i < length(rows); ++i) {
    rows[i].constant = constants[i];
    for (RowMatrix::InnerIterator it(jacobian, i); it; ++it) {
      if (it.value() != 0) rows[i].coefficients[it.index()] = it.value();
    }
    demand_limits(rows[i], structure.rows, i);
  }
  for (const auto& [first, second] : structure.pairs)
    builder.demand(Rule::any({Rule::of_row(first), Rule::of_row(second)}), rows);
}

std::shared_ptr<const ExactProgram> Formulation::exact_form() const {
  return exact_program_of(*problem);
}

std::shared_ptr<const ExactProgram> exact_form_of(const Formulation& formulation, double work) {
  constexpr double work_per_entry = 5000;
  const Structure& structure = formulation.problem->structure();
  const double entries =
      1.0 * structure.variable_count() + length(structure.jacobian) + length(structure.hessian);
  const bool fits =
      formulation.is_stated_in_full() && structure.quadratic && work_per_entry * entries <= work;
  return fits ? formulation.exact_form() : nullptr;
}

}  // namespace orcon::mpoc
