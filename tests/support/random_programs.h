#pragma once

#include "mpoc/solve/solving.h"
#include "qp/convex_solver.h"
#include "qp/quadratic_program.h"
#include "support/problems.h"

namespace orcon::tests {

/// A convex program with small whole coefficients, so that ties, parallel rows, singular Hessians
/// and empty branches are common.
inline QuadraticData random_program(unsigned int seed, int pairs) {
  std::mt19937 random(seed);
  const auto whole = [&](int low, int high) {
    return low + static_cast<int>(random() % (high - low + 1));
  };
  const int n = whole(2, 9);
  const int rank = seed % 3 == 0 ? whole(0, n - 1) : n + 2;
  const Matrix factor = (2.5 * random_matrix(rank, n, random)).array().round();
  const Matrix hessian = factor.transpose() * factor;
  QuadraticData data(n);
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j <= i; ++j) data.hessian.emplace_back(i, j, hessian(i, j));
    data.linear[i] = whole(-6, 6);
    if (whole(0, 9) < (rank < n ? 8 : 2)) data.variables.lower[i] = whole(-4, 0);
    if (whole(0, 9) < (rank < n ? 8 : 2)) data.variables.upper[i] = whole(0, 4);
  }
  const auto add_row = [&](double lower, double upper) {
    const int row = data.add_row(whole(-2, 2), lower, upper);
    for (int k = whole(1, 3); k > 0; --k)
      data.jacobian.emplace_back(row, whole(0, n - 1), whole(-2, 2));
    return row;
  };
  for (int k = 0; k < pairs; ++k) {
    const int first =
        k > 0 && whole(0, 5) == 0 ? data.pairs.back().second : add_row(-infinity, infinity);
    data.pairs.push_back({first, add_row(-infinity, infinity)});
  }
  for (int k = whole(0, 2); k > 0; --k) add_row(-infinity, 0);
  if (whole(0, 3) == 0) add_row(0, 0);
  return data;
}

inline Instance instance_of(const QuadraticData& data) {
  return {{std::make_shared<Formulation>(std::make_shared<QuadraticProgram>(data))}};
}

inline Linearization standard_form(const Problem& problem) {
  const Vector origin = Vector::Zero(problem.structure().variable_count());
  const Vector no_weights = Vector::Zero(problem.structure().row_count());
  return linearize(problem, origin, sparse_hessian(hessian_matrix(problem, origin, no_weights)));
}

/// The search's form of an instance, in the user's units.
inline DisjunctiveQp disjunctions_of(const Instance& instance) {
  const Structure& structure = instance.problem().structure();
  const Units ones{Vector::Ones(structure.variable_count()), Vector::Ones(structure.row_count())};
  return disjunctive_qp(instance.finest(), ScaledProblem(instance.problem(), ones));
}

/// How far a solution is from the KKT conditions, which prove it optimal.
inline double kkt_error(const StandardForm& form, const std::vector<int>& enforced,
                        const QpResult& solution) {
  const Vector violations = form.violations(solution.x);
  Vector multipliers = Vector::Zero(violations.size());
  multipliers(enforced) = solution.multipliers(enforced).cwiseMax(0.0);
  const Vector residual =
      form.hessian->times(solution.x) + form.linear + form.inequalities.transpose() * multipliers +
      form.equalities.transpose() * solution.multipliers.tail(form.targets.size());
  return std::max({max_norm(residual), max_norm(violations(enforced).cwiseMax(0.0)),
                   max_norm(multipliers.cwiseProduct(violations)),
                   max_norm(form.equalities * solution.x - form.targets)}) /
         (1 + max_norm(multipliers) + max_norm(solution.x));
}

/// The least value over all branches: infinity if none is feasible, -infinity if one is unbounded.
inline double enumerate_branches(const Problem& problem) {
  const Linearization form = standard_form(problem);
  Budget budget;
  double least = infinity;
  for (int branch = 0; branch < 1 << length(form.pairs); ++branch) {
    std::vector<int> enforced = form.enforced;
    for (int k = 0; k < length(form.pairs); ++k) {
      enforced.push_back(((branch >> k) & 1) != 0 ? form.pairs[k].first : form.pairs[k].second);
    }
    const QpResult solution = solve_convex(form, enforced, {}, budget);
    EXPECT_NE(solution.outcome, QpResult::Outcome::failed);
    if (solution.outcome == QpResult::Outcome::unbounded) return -infinity;
    if (!solution.found()) continue;
    EXPECT_LT(kkt_error(form, enforced, solution), 1e-7);
    least = std::min(least, solution.value);
  }
  return least;
}

}  // namespace orcon::tests
