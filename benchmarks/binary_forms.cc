#include "binary_forms.h"

#include <algorithm>

namespace orcon::job {
namespace {

/// The problem's objective at x = map y, as a function of y.
QuadraticData objective_through(const Problem& problem, const SparseMatrix& map) {
  const Vector zero = Vector::Zero(map.rows());
  QuadraticData data(static_cast<int>(map.cols()));
  data.constant = problem.objective(zero);
  data.linear = map.transpose() * problem.gradient(zero);
  const RowMatrix hessian =
      map.transpose() *
      hessian_matrix(problem, zero, Vector::Zero(problem.structure().row_count())) * map;
  for (int row = 0; row < hessian.rows(); ++row) {
    for (RowMatrix::InnerIterator it(hessian, row); it && it.index() <= row; ++it)
      data.hessian.emplace_back(row, it.index(), it.value());
  }
  return data;
}

/// `start` and `on` are the variables of the first step.
void add_least_times(const Relay& relay, int steps, int start, int on, QuadraticData& data) {
  const auto add_starts = [&](int row, int step, int count) {
    for (int k = std::max(step + 1 - count, 0); k <= step; ++k)
      data.jacobian.emplace_back(row, start + k, 1);
  };
  for (int step = 0; step < steps; ++step) {
    const int rises = data.add_row(0, 0);
    add_starts(rises, step, 1);
    data.jacobian.emplace_back(rises, on + step, -1);
    if (step > 0) data.jacobian.emplace_back(rises, on + step - 1, 1);
    const int stays_on = data.add_row(0, -infinity, 0);
    add_starts(stays_on, step, relay.longest(true));
    data.jacobian.emplace_back(stays_on, on + step, -1);
    const int stays_off = data.add_row(0, -infinity, 1);
    add_starts(stays_off, step, relay.longest(false));
    if (step >= relay.longest(false))
      data.jacobian.emplace_back(stays_off, on + step - relay.longest(false), 1);
  }
}

}  // namespace

BinaryForm with_big_m(const Formulation& dense, double big_m) {
  const Problem& problem = *dense.problem;
  const Structure& structure = problem.structure();
  const int count = structure.variable_count();
  const int pairs = length(structure.pairs);
  SparseMatrix map = scaled_identity(count, 1);
  map.conservativeResize(count, count + pairs);
  QuadraticData data = objective_through(problem, map);
  data.variables.lower.tail(pairs).setZero();
  data.variables.upper.tail(pairs).setOnes();
  const Vector zero = Vector::Zero(count);
  for (const double offset : problem.rows(zero)) data.add_row(offset, -infinity, 0);
  const Vector slopes = problem.jacobian(zero);
  for (int k = 0; k < length(slopes); ++k)
    data.jacobian.emplace_back(structure.jacobian[k].row, structure.jacobian[k].column, slopes[k]);
  int binary = count;
  for (const auto& [first, second] : structure.pairs) {
    data.jacobian.emplace_back(first, binary, -big_m);
    data.jacobian.emplace_back(second, binary++, big_m);
    data.offsets[second] -= big_m;
  }
  return {data, pairs};
}

BinaryForm with_binary_relays(const Formulation& dense) {
  const int steps = dense.stages - 1;
  const int count = dense.problem->structure().variable_count();
  const int binaries = steps * length(dense.relays);
  Triplets levels;
  for (int k = 0; k < length(dense.relays); ++k) {
    for (int stage = 0; stage <= steps; ++stage)
      levels.emplace_back(stage * (count / dense.stages) + dense.relays[k].variable,
                          binaries + k * steps + std::min(stage, steps - 1),
                          dense.relays[k].levels.back().upper);
  }
  QuadraticData data = objective_through(*dense.problem, row_matrix(count, 2 * binaries, levels));
  data.variables = {Vector::Zero(2L * binaries), Vector::Ones(2L * binaries)};
  for (int k = 0; k < length(dense.relays); ++k)
    add_least_times(dense.relays[k], steps, k * steps, binaries + k * steps, data);
  return {data, binaries};
}

}  // namespace orcon::job
