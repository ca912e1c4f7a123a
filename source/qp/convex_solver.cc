#include "qp/convex_solver.h"

#include <algorithm>
#include <utility>

#include "qp/dual_solver.h"
#include "qp/kkt_dual.h"

namespace orcon::qp {
namespace {

/// More violated rows than this are cheaper to hold in a new factorisation than to add one by one.
constexpr int many_rows = 100;

/// Lets go of the held rows with a negative multiplier, and of `reach` neighbours on either side,
/// since the end of a run of active rows tends to recede further. Tells whether there were any.
bool release_pulling_rows(std::vector<int>& held, const Vector& multipliers, int reach) {
  const int count = length(held);
  const double noise = 1e-11 * std::max(max_norm(multipliers), 1e-3);
  std::vector<bool> released(count, false);
  int done = 0;
  for (int k = 0; k < count; ++k) {
    if (multipliers[multipliers.size() - count + k] >= -noise) continue;
    for (done = std::max(done, k - reach); done <= std::min(k + reach, count - 1); ++done) {
      released[done] = true;
    }
  }
  std::vector<int> kept;
  for (int k = 0; k < count; ++k) {
    if (!released[k]) kept.push_back(held[k]);
  }
  held = std::move(kept);
  return length(held) < count;
}

/// Puts variables exactly on the simple bounds that they meet up to rounding.
void snap_to_bounds(const StandardForm& form, const std::vector<int>& enforced, Vector& x) {
  const Vector violations = form.violations(x);
  for (const int row : enforced) {
    if (violations[row] < -1e-12 || form.bounded_by(row) < 0) continue;
    const RowMatrix::InnerIterator entry(form.inequalities, row);
    x[entry.index()] = form.limits[row] / entry.value() + 0.0;
  }
}

}  // namespace

QpResult solve_convex(const StandardForm& form, const std::vector<int>& enforced,
                      std::vector<int> guess, Budget& budget) {
  using Outcome = QpResult::Outcome;
  std::vector<int> held = form.local_among(united(std::move(guess), {}));
  int bulk_changes = 0;
  int reach = 2;
  while (!budget.overdue()) {
    KktDual dual(form, held, budget);
    if (!dual.convex() || !dual.consistent()) {
      if (held.empty())
        return QpResult::without_point(dual.convex() ? Outcome::infeasible : Outcome::failed);
      held.clear();
      bulk_changes = many_rows;
      continue;
    }
    DualSolver solver(dual, budget);
    std::vector<int> violated;
    for (const int row : enforced) {
      solver.enforce(row);
      if (dual.violations[row] > solver.tolerance()) violated.push_back(row);
    }
    violated = form.local_among(std::move(violated));
    if (length(violated) > many_rows && dual.proximal_rows.empty() && ++bulk_changes < 20) {
      release_pulling_rows(held, dual.primal(solver.multipliers(), solver.centre()).multipliers, 0);
      held = united(held, violated);
      continue;
    }

    const Outcome outcome = solver.solve();
    if (outcome == Outcome::infeasible &&
        release_pulling_rows(held, dual.cancelling_multipliers(solver.certificate()), reach)) {
      reach *= 2;
      continue;
    }
    if (outcome != Outcome::solved) return QpResult::without_point(outcome);
    if (!solver.active().empty()) {
      solver.correct(form.violations(dual.primal(solver.multipliers(), solver.centre()).x));
    }
    auto [x, fixed_multipliers] = dual.primal(solver.multipliers(), solver.centre());
    if (release_pulling_rows(held, fixed_multipliers, reach)) {
      reach *= 2;
      continue;
    }
    snap_to_bounds(form, enforced, x);
    Vector multipliers(form.limits.size() + form.targets.size());
    multipliers << solver.multipliers().head(form.limits.size()),
        fixed_multipliers.head(form.targets.size());
    multipliers(held) += fixed_multipliers.tail(length(held)).cwiseMax(0.0);
    return {Outcome::solved, x, form.objective(x), multipliers};
  }
  return QpResult::without_point(Outcome::failed);
}

}  // namespace orcon::qp
