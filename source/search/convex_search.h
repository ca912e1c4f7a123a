#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "convex/convex_solver.h"
#include "core/instance.h"
#include "search/global_search.h"

namespace orcon {

/// The best known branch of a convex quadratic problem, and the ways to improve on it.
class ConvexSearch {
 public:
  /// Nothing unless the problem is quadratic and convex.
  [[nodiscard]] static std::optional<ConvexSearch> if_convex(const ScaledProblem& problem,
                                                             const Level& level);

  /// Solves the branch nearest to the scaled point, and keeps it if it is the best.
  void adopt_branch_of(const Vector& x);

  void forget_branch() {
    best_ = {};
    sides_.clear();
  }

  /// Moves the ends of runs, and flips and swaps pairs, while that lowers the objective.
  void improve_locally(const std::function<bool()>& stop);

  /// Searches all branches within the settings' limits. The absolute gap is set here.
  SearchState improve_globally(SearchSettings settings, const Team& team);

  [[nodiscard]] bool found() const { return best_.solved(); }
  [[nodiscard]] bool unbounded() const { return unbounded_; }
  [[nodiscard]] const Vector& x() const { return best_.x; }
  [[nodiscard]] double value() const { return best_.objective; }
  [[nodiscard]] int pair_count() const { return length(form_.logic.pairs); }
  [[nodiscard]] bool has_slacks() const { return !form_.logic.slacks.empty(); }
  /// Differences of the objective below this are rounding.
  [[nodiscard]] double noise() const { return 1e-10 + 1e-13 * std::abs(form_.constant); }

 private:
  explicit ConvexSearch(StandardForm form) : form_(std::move(form)) {}

  bool adopt(const std::vector<int>& sides, const std::vector<int>& active_guess);

  StandardForm form_;
  std::vector<int> sides_;
  ConvexSolution best_;
  bool unbounded_ = false;
};

}  // namespace orcon
