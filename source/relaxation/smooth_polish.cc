#include "relaxation/smooth_polish.h"

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "convex/convex_solver.h"
#include "core/feasibility.h"
#include "relaxation/saddles.h"

namespace orcon {
namespace {

/// An interior-point solution stays a little off its constraints. A few steps of sequential
/// quadratic programming on its branch put it on them.
Vector sharpen(const Problem& problem, const std::vector<int>& sides, const Iterate& iterate,
               Budget& budget) {
  Vector best = iterate.x;
  Vector x = iterate.x;
  const double allowed = problem.objective(x) + 1e-6 * (1 + std::abs(problem.objective(x)));
  for (int iteration = 0; iteration < 6; ++iteration) {
    const SparseMatrix hessian = hessian_matrix(problem, x, iterate.row_multipliers);
    Linearization form = linearize(problem, x, sparse_hessian(hessian));
    std::vector<int> enforced = form.logic.enforced;
    for (int pair = 0; pair < length(sides); ++pair) {
      const auto [first, second] = form.pairs[pair];
      enforced.push_back(sides[pair] == problem.structure().pairs[pair].first ? first : second);
    }
    std::vector<int> active;
    std::copy_if(enforced.begin(), enforced.end(), std::back_inserter(active),
                 [&](int row) { return form.limits[row] < 1e-7; });
    const double reach = 1e-2 * (1 + max_norm(x));
    ConvexSolution step = solve_convex(form, enforced, active, budget);
    if (!step.solved() || max_norm(step.x) > reach) {
      form.hessian = sparse_hessian(scaled_identity(length(x), 1 + max_norm(hessian.coeffs())));
      step = solve_convex(form, enforced, active, budget);
    }
    if (!step.solved() || max_norm(step.x) > reach) break;
    x = clamped(x + step.x, problem.structure().variables);
    const bool no_worse =
        infeasibility(problem, x) <= std::max(infeasibility(problem, best), 1e-13);
    if (no_worse && problem.objective(x) <= allowed) best = x;
    if (max_norm(step.x) < 1e-13) break;
  }
  return best;
}

/// The best feasible point over the branches tried so far.
class BranchSearch {
 public:
  BranchSearch(const ScaledProblem& problem, const Vector& start, NlpSolver& solver, Budget& budget)
      : problem_(problem),
        pairs_(problem.structure().pairs),
        start_(start),
        solver_(solver),
        budget_(budget) {}

  /// Solves with the rows enforced, and keeps the solution if it is the best feasible one.
  NlpResult attempt(const std::vector<int>& enforced, const Vector& start) {
    Bounds limits = problem_.structure().rows;
    for (const int row : enforced) limits.upper[row] = std::min(limits.upper[row], 0.0);
    NlpResult result;
    if ((limits.lower.array() > limits.upper.array()).any()) {
      result.outcome = NlpResult::Outcome::infeasible;
      result.iterate.x = start;
      return result;
    }
    result = solve_past_saddles(limits, start);
    const Vector& x = result.iterate.x;
    const double value = problem_.objective(x);
    const bool ran_away = result.outcome != NlpResult::Outcome::converged && max_norm(x) > 1e9;
    if (ran_away && keeps_falling(problem_, x, start_, 1e-7, false)) {
      if (length(enforced) == length(pairs_)) runaway_ = x;
    } else if (infeasibility(problem_, x) <= 1e-7 && improves(value) && !ran_away &&
               result.iterate.row_multipliers.size() == limits.upper.size()) {
      best_ = result.iterate;
      best_value_ = value;
      sides_ = nearer_sides(pairs_, problem_.rows(x));
      const bool is_branch = std::equal(
          enforced.begin(), enforced.end(), pairs_.begin(), pairs_.end(),
          [](int row, const OrPair& pair) { return row == pair.first || row == pair.second; });
      if (is_branch) sides_ = enforced;
    }
    return result;
  }

  /// Releases one enforced row at a time: every pair that relies on it takes its other side.
  void flip() {
    int failures_left = 200;
    for (bool improved = found(); improved;) {
      improved = false;
      for (const int row : rows_worth_releasing()) {
        if (failures_left-- <= 0 || finished()) return;
        improved = try_sides(released(sides_, row));
        if (improved) break;
      }
      if (!improved) improved = swap(failures_left);
      failures_left += improved ? 1 : 0;
    }
  }

  /// Branches depth first on violated pairs. Local minima serve as bounds, so nothing is proven.
  void descend(std::vector<int>& enforced, const Vector& start, int& nodes_left) {
    if (nodes_left-- <= 0 || finished()) return;
    const NlpResult node = attempt(enforced, start);
    if (node.outcome == NlpResult::Outcome::infeasible) return;
    const bool converged = node.outcome == NlpResult::Outcome::converged;
    if (converged && !improves(problem_.objective(node.iterate.x))) return;
    const Vector rows = problem_.rows(node.iterate.x);
    const OrPair* worst = nullptr;
    double violation = 1e-7;
    for (const OrPair& pair : pairs_) {
      if (std::count(enforced.begin(), enforced.end(), pair.first) > 0 ||
          std::count(enforced.begin(), enforced.end(), pair.second) > 0) {
        continue;
      }
      if (std::min(rows[pair.first], rows[pair.second]) <= violation) continue;
      violation = std::min(rows[pair.first], rows[pair.second]);
      worst = &pair;
    }
    if (worst == nullptr) {
      if (!converged) attempt(nearer_sides(pairs_, rows), start);
      return;
    }
    const int nearer = rows[worst->first] <= rows[worst->second] ? worst->first : worst->second;
    for (const int side : {nearer, worst->first + worst->second - nearer}) {
      enforced.push_back(side);
      descend(enforced, converged ? node.iterate.x : start, nodes_left);
      enforced.pop_back();
    }
  }

  /// The same branch from another start, where a nonconvex problem may have another minimum.
  void restart(const Vector& start) {
    if (!found() || length(pairs_) > 10) return;
    const std::vector<int> sides = sides_;
    attempt(sides, start);
    for (const int row : united(sides, {})) {
      if (!finished()) attempt(released(sides, row), start);
    }
  }

  /// Solves again from beside the best point, for as long as that may be a saddle and lower
  /// points turn up. Tells whether any did.
  bool leave_saddles() {
    constexpr int most_saddles = 20;
    const double first_value = best_value_;
    for (int count = 0;
         count < most_saddles && best_value_ < examined_value_ && may_be_saddle(problem_, best_);
         ++count) {
      examined_value_ = best_value_;
      const std::vector<int> sides = sides_;
      for (const Vector& start : points_beside(problem_, best_.x)) {
        if (!finished()) attempt(sides, start);
      }
      if (best_value_ < examined_value_) tried_.clear();
    }
    return best_value_ < first_value;
  }

  [[nodiscard]] bool found() const { return best_value_ < infinity; }

  [[nodiscard]] PolishedPoint result() const {
    if (runaway_.size() > 0 || !found()) return {runaway_, false};
    return {sharpen(problem_, sides_, best_, budget_), true};
  }

 private:
  [[nodiscard]] bool finished() const { return runaway_.size() > 0 || budget_.stopped(); }
  [[nodiscard]] bool improves(double value) const {
    return value + 1e-8 * (1e-1 + std::abs(value)) < best_value_;
  }

  /// If it ends where the violation has a maximum or a saddle, it goes on from beside that point.
  NlpResult solve_past_saddles(const Bounds& limits, const Vector& start) {
    const auto solve_from = [&](const Vector& x) {
      return solver_.solve(problem_, limits, Iterate(x), {1e-10, 0, false, 300});
    };
    NlpResult result = solve_from(start);
    if (result.outcome == NlpResult::Outcome::converged ||
        !may_be_saddle_of_violation(problem_, limits, result.iterate.x))
      return result;
    for (const Vector& beside : points_beside(problem_, result.iterate.x)) {
      if (finished()) break;
      NlpResult other = solve_from(beside);
      if (other.outcome == NlpResult::Outcome::converged) return other;
    }
    return result;
  }

  [[nodiscard]] std::vector<int> released(std::vector<int> sides, int row) const {
    for (int pair = 0; pair < length(sides); ++pair) {
      if (sides[pair] == row) sides[pair] = pairs_[pair].first + pairs_[pair].second - row;
    }
    return sides;
  }

  /// Enforced rows that pass a test, those first whose pairs are nearest to biactive.
  template <typename Test>
  [[nodiscard]] std::vector<int> rows_by_nearness(Test test) const {
    const Vector rows = problem_.rows(best_.x);
    Vector distance = Vector::Zero(rows.size());
    for (int pair = 0; pair < length(pairs_); ++pair) {
      const int other = pairs_[pair].first + pairs_[pair].second - sides_[pair];
      distance[sides_[pair]] = std::max(distance[sides_[pair]], rows[other]);
    }
    std::vector<int> chosen;
    for (const int row : united(sides_, {})) {
      if (test(row)) chosen.push_back(row);
    }
    std::stable_sort(chosen.begin(), chosen.end(),
                     [&](int a, int b) { return distance[a] < distance[b]; });
    return chosen;
  }

  [[nodiscard]] std::vector<int> rows_worth_releasing() const {
    return rows_by_nearness([&](int row) { return best_.row_multipliers[row] > 1e-7; });
  }

  bool try_sides(const std::vector<int>& sides) {
    if (!tried_.insert(sides).second) return false;
    const double before = best_value_;
    attempt(sides, Vector(best_.x));
    return best_value_ < before;
  }

  /// Releases two rows at once, of which one has a multiplier.
  bool swap(int& failures_left) {
    const std::vector<int> partners = rows_by_nearness([](int) { return true; });
    const std::vector<int> pulling = rows_worth_releasing();
    for (int sum = 0; sum < length(pulling) + length(partners); ++sum) {
      for (int i = std::max(0, sum + 1 - length(partners)); i <= sum && i < length(pulling); ++i) {
        if (pulling[i] == partners[sum - i]) continue;
        if (failures_left-- <= 0 || finished()) return false;
        if (try_sides(released(released(sides_, pulling[i]), partners[sum - i]))) return true;
      }
    }
    return false;
  }

  const ScaledProblem& problem_;
  const std::vector<OrPair>& pairs_;
  const Vector& start_;
  NlpSolver& solver_;
  Budget& budget_;
  Iterate best_;
  double best_value_ = infinity;
  /// Of the last point that was suspected to be a saddle.
  double examined_value_ = infinity;
  std::vector<int> sides_;
  std::set<std::vector<int>> tried_;
  /// A point from which the objective keeps falling, which ends the search.
  Vector runaway_;
};

}  // namespace

PolishedPoint polish_smooth(const ScaledProblem& problem, const Vector& x, const Vector& start,
                            bool thorough, NlpSolver& solver, Budget& budget) {
  BranchSearch search(problem, start, solver, budget);
  const bool ran_away = max_norm(x) > 1e9 && thorough;
  search.attempt(nearer_sides(problem.structure().pairs, problem.rows(x)), ran_away ? start : x);
  search.leave_saddles();
  search.flip();
  if (thorough || !search.found()) {
    std::vector<int> enforced;
    int nodes = 200;
    search.descend(enforced, thorough ? start : x, nodes);
    search.restart(thorough ? start : x);
    search.flip();
  }
  if (search.leave_saddles()) search.flip();
  return search.result();
}

}  // namespace orcon
