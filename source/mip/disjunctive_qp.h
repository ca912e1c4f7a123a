#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "mip/disjunctions.h"
#include "mip/relays/relay.h"
#include "qp/convex_solver.h"
#include "qp/interval_program.h"
#include "qp/qp_result.h"
#include "qp/stages.h"

namespace orcon::mip {

/// A point this near to a limit, in scaled variables, touches it.
inline constexpr double touching_distance = 1e-7;

/// A side that is violated by less holds, as it does for the solvers of a branch.
inline constexpr double held_to_rounding = 1e-9;

/// The minimum on one branch. Its multipliers are those of the directions.
struct BranchPoint : QpResult {
  Branch branch = {};
};

/// A convex QP with disjunctions, in scaled variables: the problem as the search sees it.
class DisjunctiveQp {
 public:
  /// The objective is x'Hx/2 + linear'x + constant.
  DisjunctiveQp(std::shared_ptr<const Hessian> hessian, Vector linear, double constant,
                DisjunctiveSet set, bool is_bounded = false);

  /// Their rules and start costs hold beside the disjunctions. The functions of this class ignore
  /// them.
  std::vector<Relay> relays;
  /// If there are relays: the Hessian as a process in time.
  std::shared_ptr<const Stages> process;

  [[nodiscard]] const DisjunctiveSet& set() const { return set_; }
  /// Its inequalities are the set's sides.
  [[nodiscard]] const StandardForm& form() const { return form_; }
  [[nodiscard]] const Logic& logic() const { return set_.logic; }
  [[nodiscard]] const std::vector<Disjunction>& disjunctions() const {
    return set_.logic.disjunctions;
  }

  /// 1 for a problem without time.
  [[nodiscard]] int stages() const { return length(set_.stage_starts) - 1; }
  [[nodiscard]] bool is_in_time() const { return stages() > 1; }
  [[nodiscard]] int stage_width() const { return length(form_.linear) / stages(); }
  [[nodiscard]] bool has_choices() const { return !disjunctions().empty() || !relays.empty(); }
  /// Whether some direction reaches beyond its stage.
  [[nodiscard]] bool has_wide_rows() const { return has_wide_rows_; }
  /// The number of the first disjunction in this stage or a later one.
  [[nodiscard]] int first_disjunction(int stage) const;

  /// The direction that is each variable itself, or -1.
  [[nodiscard]] std::vector<int> own_directions() const;
  /// The limits of those directions.
  [[nodiscard]] Bounds variable_bounds() const;
  /// Those that some direction has.
  [[nodiscard]] std::vector<int> used_readings() const;
  /// The directions in the variables alone, without entries that are rounding. Nothing if that
  /// would take more than some tens of megabytes.
  [[nodiscard]] std::optional<RowMatrix> written_out_directions(Budget& budget) const;

  /// Differences of the objective below this are rounding.
  [[nodiscard]] double noise() const;

  /// The minimum on a branch, whose picks may be empty. A point `near` it saves work; that needs no
  /// multipliers.
  [[nodiscard]] BranchPoint solve(Branch branch, const BranchPoint& near, Budget& budget) const;

  /// Whether a point that was not found has multipliers that prove its branch infeasible.
  [[nodiscard]] bool is_refuted(const BranchPoint& point) const;
  /// The same constraints, with the distance from zero as the objective.
  [[nodiscard]] DisjunctiveQp nearest_to_zero() const;

  [[nodiscard]] Vector values(const Vector& x) const {
    return set_.directions * form_.hessian->extended(x);
  }

  /// About how far the point's value may lie below the minimum of its branch, by rounding and by
  /// what it gains from passing limits.
  [[nodiscard]] double shortfall_of(const BranchPoint& point) const;
  /// About how much a move of the point's own size could gain from the slope that is left.
  [[nodiscard]] double slope_at(const BranchPoint& point) const;

  /// The dual function's value at the point's multipliers, less all that rounding may hide.
  [[nodiscard]] double bound_from(const BranchPoint& point) const;

  /// Which of the picked sides hold the point back at a stage. Stages that are alike in this make
  /// up a run.
  [[nodiscard]] std::vector<int> pattern(const BranchPoint& point, int stage) const;

  /// The multiplier of each side, which is positive if the point rests on it.
  [[nodiscard]] Vector side_multipliers(const BranchPoint& point) const;
  [[nodiscard]] std::vector<int> active_sides(const BranchPoint& point) const;

 private:
  [[nodiscard]] Bounds limits_with(const std::vector<int>& sides) const;
  /// Multipliers of 1 and -1 for the limits that x meets or passes.
  [[nodiscard]] Vector touched_limits(const Vector& x, const Bounds& limits) const;

  DisjunctiveSet set_;
  StandardForm form_;
  /// The direction of each of the form's equalities.
  std::vector<int> equations_;
  bool has_wide_rows_ = false;
};

}  // namespace orcon::mip
