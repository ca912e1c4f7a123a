#include "mpoc/polish/newton_steps.h"

#include <algorithm>
#include <cmath>

#include "mpoc/feasibility.h"
#include "qp/convex_solver.h"

namespace orcon::mpoc {

Vector after_newton_steps(const Problem& problem, const std::vector<int>& sides,
                          const Iterate& iterate, Budget& budget) {
  Vector best = iterate.x;
  Vector x = iterate.x;
  const double allowed = problem.objective(x) + 1e-6 * (1 + std::abs(problem.objective(x)));
  for (int iteration = 0; iteration < 6; ++iteration) {
    const SparseMatrix hessian = hessian_matrix(problem, x, iterate.row_multipliers);
    Linearization form = linearize(problem, x, sparse_hessian(hessian));
    std::vector<int> enforced = form.enforced;
    for (int pair = 0; pair < length(sides); ++pair) {
      const auto [first, second] = form.pairs[pair];
      enforced.push_back(sides[pair] == problem.structure().pairs[pair].first ? first : second);
    }
    std::vector<int> active;
    std::copy_if(enforced.begin(), enforced.end(), std::back_inserter(active),
                 [&](int row) { return form.limits[row] < 1e-7; });
    const double reach = 1e-2 * (1 + max_norm(x));
    QpResult step = solve_convex(form, enforced, active, budget);
    if (!step.found() || max_norm(step.x) > reach) {
      form.hessian = sparse_hessian(scaled_identity(length(x), 1 + max_norm(hessian.coeffs())));
      step = solve_convex(form, enforced, active, budget);
    }
    if (!step.found() || max_norm(step.x) > reach) break;
    x = clamped(x + step.x, problem.structure().variables);
    const bool no_worse =
        infeasibility(problem, x) <= std::max(infeasibility(problem, best), 1e-13);
    if (no_worse && problem.objective(x) <= allowed) best = x;
    if (max_norm(step.x) < 1e-13) break;
  }
  return best;
}

}  // namespace orcon::mpoc
