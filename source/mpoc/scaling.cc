#include "mpoc/scaling.h"

#include <Eigen/SparseCholesky>
#include <cmath>
#include <initializer_list>
#include <utility>

namespace orcon::mpoc {
namespace {

/// Fits the logarithms of units to observed magnitudes, in the manner of Curtis and Reid.
class LogarithmicFit {
 public:
  using Powers = std::initializer_list<std::pair<int, double>>;

  explicit LogarithmicFit(int unknowns) : unknowns_(unknowns) {}

  /// Records a quantity whose unit is the product of the given powers of unknown units.
  void observe(double value, Powers powers, double weight = 1) {
    if (value == 0 || !std::isfinite(value)) return;
    for (const auto& [unknown, power] : powers) powers_.emplace_back(length(logs_), unknown, power);
    logs_.push_back(std::log(std::abs(value)));
    weights_.push_back(weight);
  }

  /// Reweighting keeps accidental near-zeros and remote bounds from pulling the fit.
  [[nodiscard]] Vector solve() const {
    const SparseMatrix powers = row_matrix(length(logs_), unknowns_, powers_);
    const Vector logs = to_vector(logs_);
    const Vector prior = to_vector(weights_);
    Vector weights = prior;
    Vector fit = Vector::Zero(unknowns_);
    for (int pass = 0; pass < 8; ++pass) {
      const SparseMatrix weighted = powers.transpose() * weights.asDiagonal();
      const SparseMatrix normal = weighted * powers + scaled_identity(unknowns_, 1e-6);
      fit = Eigen::SimplicialLDLT<SparseMatrix>(normal).solve(weighted * logs);
      weights = prior.cwiseQuotient((powers * fit - logs).cwiseAbs().cwiseMax(1.0));
    }
    return fit;
  }

 private:
  int unknowns_;
  Triplets powers_;
  std::vector<double> logs_;
  std::vector<double> weights_;
};

}  // namespace

Units estimate_units(const Problem& problem, const Vector& x) {
  const Structure& structure = problem.structure();
  const int n = structure.variable_count();
  const int m = structure.row_count();
  const int objective = n + m;
  // Derivatives are firmer evidence than values, which depend on where x happens to lie.
  constexpr double value_weight = 0.3;
  constexpr double bound_weight = 0.05;

  LogarithmicFit fit(n + m + 1);
  const Vector gradient = problem.gradient(x);
  const Vector curvature = hessian_matrix(problem, x, Vector::Zero(m)).diagonal();
  for (int j = 0; j < n; ++j) {
    fit.observe(curvature[j], {{objective, 1}, {j, -2}});
    fit.observe(gradient[j], {{objective, 1}, {j, -1}}, curvature[j] == 0 ? 1 : value_weight);
    for (const double size : {x[j], structure.variables.lower[j], structure.variables.upper[j]}) {
      fit.observe(size, {{j, 1}}, bound_weight);
    }
  }
  const Vector rows = problem.rows(x);
  const RowMatrix jacobian = jacobian_matrix(problem, x);
  // What is left of an equation that the start meets says nothing about its unit.
  constexpr double rounding = 1e-7;
  const Vector terms = jacobian.cwiseAbs() * x.cwiseAbs();
  for (int i = 0; i < m; ++i) {
    const double lower = structure.rows.lower[i];
    const double upper = structure.rows.upper[i];
    const double limit = std::isfinite(upper) ? upper : (std::isfinite(lower) ? lower : 0);
    if (std::abs(rows[i] - limit) > rounding * terms[i])
      fit.observe(rows[i] - limit, {{n + i, 1}}, value_weight / 2);
    for (RowMatrix::InnerIterator it(jacobian, i); it; ++it) {
      fit.observe(it.value(), {{n + i, 1}, {it.index(), -1}});
    }
  }
  Vector logs = fit.solve().cwiseMax(-200.0).cwiseMin(200.0);
  if (max_norm(logs) < std::log(100.0)) logs.setZero();
  const Vector units = logs.array().exp();
  return {units.head(n), units.segment(n, m), units[objective]};
}

Units with_row_units(const Problem& problem, const Vector& variables, double objective) {
  const RowMatrix jacobian = jacobian_matrix(problem, Vector::Zero(variables.size()));
  const Vector sums = jacobian.cwiseAbs() * variables;
  return {variables, (sums.array() > 0).select(sums, 1), objective};
}

ScaledProblem::ScaledProblem(const Problem& original, Units units)
    : original_(original), units_(std::move(units)), structure_(original.structure()) {
  structure_.variables = {scaled(structure_.variables.lower), scaled(structure_.variables.upper)};
  structure_.rows.lower.array() /= units_.rows.array();
  structure_.rows.upper.array() /= units_.rows.array();
}

double ScaledProblem::objective(const Vector& x) const {
  return original_.objective(unscaled(x)) / units_.objective;
}

Vector ScaledProblem::gradient(const Vector& x) const {
  return original_.gradient(unscaled(x)).cwiseProduct(units_.variables) / units_.objective;
}

Vector ScaledProblem::rows(const Vector& x) const {
  return original_.rows(unscaled(x)).cwiseQuotient(units_.rows);
}

Vector ScaledProblem::jacobian(const Vector& x) const {
  Vector values = original_.jacobian(unscaled(x));
  for (int k = 0; k < length(values); ++k) {
    const auto [row, column] = structure_.jacobian[k];
    values[k] *= units_.variables[column] / units_.rows[row];
  }
  return values;
}

Vector ScaledProblem::hessian(const Vector& x, double objective_weight,
                              const Vector& row_weights) const {
  Vector values = original_.hessian(unscaled(x), objective_weight / units_.objective,
                                    row_weights.cwiseQuotient(units_.rows));
  for (int k = 0; k < length(values); ++k) {
    const auto [row, column] = structure_.hessian[k];
    values[k] *= units_.variables[row] * units_.variables[column];
  }
  return values;
}

}  // namespace orcon::mpoc
