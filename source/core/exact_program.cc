#include "core/exact_program.h"

#include <cmath>

namespace orcon {
namespace {

/// Adds the rows that keep a value within one entry's limits.
void demand_within(const ExactRow& value, const Bounds& limits, int index, NumberReader& read,
                   ExactProgram& program) {
  for (const int sign : {1, -1}) {
    const double limit = sign > 0 ? limits.upper[index] : limits.lower[index];
    if (!std::isfinite(limit)) continue;
    ExactRow row = value;
    for (auto& term : row.coefficients) term.second *= sign;
    row.constant = sign * (row.constant - read(limit));
    program.rule.parts.push_back(Rule::of_row(length(program.rows)));
    program.rows.push_back(std::move(row));
  }
}

}  // namespace

Rational ExactRow::operator()(const std::vector<Rational>& x) const {
  Rational value = constant;
  for (const auto& [variable, coefficient] : coefficients) value += coefficient * x[variable];
  return value;
}

Rational ExactQuadratic::operator()(const std::vector<Rational>& x) const {
  Rational value = linear(x);
  for (const auto& [place, weight] : products) value += weight * x[place.first] * x[place.second];
  return value;
}

std::shared_ptr<const ExactProgram> exact_program_of(const Problem& problem) {
  const Structure& structure = problem.structure();
  const Vector origin = Vector::Zero(structure.variable_count());
  const double constant = problem.objective(origin);
  const Vector gradient = problem.gradient(origin);
  const Vector hessian = problem.hessian(origin, 1, Vector::Zero(structure.row_count()));
  const Vector offsets = problem.rows(origin);
  const Vector jacobian = problem.jacobian(origin);
  if (!std::isfinite(constant + gradient.sum() + hessian.sum() + offsets.sum() + jacobian.sum()))
    return nullptr;

  ExactProgram program;
  program.variable_count = structure.variable_count();
  NumberReader read;
  program.objective.linear.constant = read(constant);
  for (int j = 0; j < length(gradient); ++j)
    program.objective.linear.coefficients[j] = read(gradient[j]);
  for (int k = 0; k < length(hessian); ++k) {
    const auto [row, column] = structure.hessian[k];
    program.objective.products[{column, row}] += read(hessian[k]) / (row == column ? 2 : 1);
  }
  program.objective_is_rounded = std::exchange(read, {}).has_met_rounding();
  program.knows_objective = !program.objective_is_rounded;

  program.rows.resize(offsets.size());
  for (int i = 0; i < length(offsets); ++i) program.rows[i].constant = read(offsets[i]);
  for (int k = 0; k < length(jacobian); ++k) {
    const auto [row, column] = structure.jacobian[k];
    program.rows[row].coefficients[column] += read(jacobian[k]);
  }
  for (int i = 0; i < length(offsets); ++i)
    demand_within(ExactRow(program.rows[i]), structure.rows, i, read, program);
  for (int j = 0; j < length(gradient); ++j)
    demand_within({{{j, 1}}, 0}, structure.variables, j, read, program);
  for (const auto& [first, second] : structure.pairs)
    program.rule.parts.push_back(Rule::any({Rule::of_row(first), Rule::of_row(second)}));
  program.rule.needed = length(program.rule.parts);
  program.rows_are_rounded = read.has_met_rounding();
  return std::make_shared<ExactProgram>(std::move(program));
}

}  // namespace orcon
