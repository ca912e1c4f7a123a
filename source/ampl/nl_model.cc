#include "ampl/nl_model.h"

#include <cmath>

namespace orcon::ampl {
namespace {

double defined_or_nan(double value) { return std::isfinite(value) ? value : NAN; }

}  // namespace

NlModel::NlModel(const NlContent& content)
    : maximizes(content.maximizes),
      functions_(content.graph, length(content.variables.lower), content.functions) {
  structure_.variables = content.variables;
  structure_.rows = content.rows;
  for (int row = 0; row < structure_.row_count(); ++row) {
    for (const int variable : functions_.variables(row))
      structure_.jacobian.push_back({row, variable});
  }
  structure_.hessian = functions_.hessian_pattern();
}

/// At a bound, a power such as x^1.5 lacks a derivative. Those from just inside will do.
template <typename Find>
Vector NlModel::at_or_beside(const Vector& x, const Find& find) const {
  constexpr double nearness = 1e-12;
  functions_.move_to(x);
  if (Vector values = find(); values.allFinite()) return values;
  const Bounds& bounds = structure_.variables;
  const Vector width = (bounds.upper - bounds.lower).cwiseMin(1.0);
  const Vector margin = nearness * width.cwiseProduct(x.cwiseAbs().cwiseMax(1.0));
  functions_.move_to(clamped(x, {bounds.lower + margin, bounds.upper - margin}));
  return find().unaryExpr(&defined_or_nan);
}

double NlModel::objective(const Vector& x) const {
  functions_.move_to(x);
  return sense() * defined_or_nan(functions_.value(structure_.row_count()));
}

Vector NlModel::rows(const Vector& x) const {
  functions_.move_to(x);
  Vector values(structure_.row_count());
  for (int row = 0; row < length(values); ++row)
    values[row] = defined_or_nan(functions_.value(row));
  return values;
}

Vector NlModel::gradient(const Vector& x) const {
  return at_or_beside(x, [&] {
    Vector values = Vector::Zero(x.size());
    const int objective = structure_.row_count();
    values(functions_.variables(objective)) = sense() * to_vector(functions_.gradient(objective));
    return values;
  });
}

Vector NlModel::jacobian(const Vector& x) const {
  return at_or_beside(x, [&] {
    Vector values(length(structure_.jacobian));
    double* next = values.data();
    for (int row = 0; row < structure_.row_count(); ++row)
      next = std::copy(functions_.gradient(row).begin(), functions_.gradient(row).end(), next);
    return values;
  });
}

Vector NlModel::hessian(const Vector& x, double objective_weight, const Vector& row_weights) const {
  Vector weights(row_weights.size() + 1);
  weights << row_weights, sense() * objective_weight;
  return at_or_beside(x, [&] { return functions_.hessian(weights); });
}

}  // namespace orcon::ampl
