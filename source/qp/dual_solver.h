#pragma once

#include <utility>
#include <vector>

#include "core/budget.h"
#include "qp/dual_model.h"
#include "qp/growing_cholesky.h"
#include "qp/qp_result.h"

namespace orcon::qp {

/// Minimises over a changing set of enforced rows of a dual model, by the dual active-set method
/// of Goldfarb and Idnani. Proximal steps make up for missing curvature. It refers to the model and
/// the budget.
class DualSolver {
 public:
  /// `infeasible` is as far as W can tell; see certificate() and bound().
  using Outcome = QpResult::Outcome;

  /// A state to come back to, once more rows have been enforced.
  struct Checkpoint {
    int enforced_count = 0;
    double value = 0;
    std::vector<int> active;
    std::vector<double> multipliers;
  };

  /// Whether a solve ends at a stop, or only when the budget is overdue.
  enum class Urgency { dispensable, needed };

  DualSolver(DualModel& model, Budget& budget, Urgency urgency = Urgency::needed);

  void enforce(int row);
  [[nodiscard]] bool is_enforced(int row) const { return is_enforced_[row] != 0; }
  /// In the order of their enforcement.
  [[nodiscard]] const std::vector<int>& enforced() const { return enforced_; }

  [[nodiscard]] Outcome solve(double cutoff = infinity);

  /// The dual function's value at the multipliers, which is the minimum after `solved`.
  [[nodiscard]] double value() const { return value_; }
  /// What rounding and the proximal term may have added to that value.
  [[nodiscard]] double allowance() const;
  /// After `infeasible`: a lower bound that holds even if the rows only seem to depend on each
  /// other.
  [[nodiscard]] double bound() const { return bound_if_feasible_; }
  [[nodiscard]] const Vector& violations() const { return violations_; }
  /// The violation that counts as none.
  [[nodiscard]] double tolerance() const { return tolerance_; }
  [[nodiscard]] const std::vector<int>& active() const { return active_; }
  [[nodiscard]] Vector multipliers() const;
  [[nodiscard]] const Vector& centre() const { return centre_; }
  /// Weights of enforced rows whose sum no point can meet.
  [[nodiscard]] const Vector& certificate() const { return certificate_; }

  /// One step of iterative refinement, from violations that were computed without W.
  void correct(const Vector& true_violations);

  void save(Checkpoint& checkpoint) const;
  void restore(const Checkpoint& checkpoint);

 private:
  /// What a move of the proximal centre along a direction meets.
  struct Probe {
    /// The multiple of the direction at which the active rows change.
    double reach = infinity;
    /// The Hessian times the direction, relative to the proximal weight.
    Vector curvature;
  };

  [[nodiscard]] bool must_end() const {
    return urgency_ == Urgency::needed ? budget_.overdue() : budget_.stopped();
  }
  [[nodiscard]] Outcome solve_definite(double cutoff);
  [[nodiscard]] Outcome solve_semidefinite();
  /// The most violated enforced rows, in worst_. The more an update of all rows costs, the more
  /// of them are activated between two updates.
  void find_worst_rows(double least);
  /// Raises the row's multiplier until the row holds; false if it cannot hold.
  [[nodiscard]] bool activate(int row, double violation);
  /// The length in H that the rows' forces would move the point, if none cancelled another.
  [[nodiscard]] double force_length() const;
  /// Makes the active rows tight, dropping those whose multipliers reach zero.
  void make_active_rows_tight();
  /// Leaves U'^-1 W[active, row] in reduced_ and returns the pivot.
  double eliminate(int row);
  void append(int row, double multiplier, double pivot);
  void drop(int position);
  void move_centre(const Vector& centre);
  /// By conjugate gradients, the move of the centre to the minimum for the present active rows, or
  /// else (true) a direction of descent without curvature.
  [[nodiscard]] std::pair<Vector, bool> descend_on_piece(const Vector& step);
  [[nodiscard]] Probe probe(const Vector& direction);
  [[nodiscard]] double violation_of(int row);
  void update_violations();
  [[nodiscard]] bool reaches(double cutoff);

  DualModel& model_;
  Budget& budget_;
  Urgency urgency_;
  std::vector<char> is_enforced_;
  std::vector<int> enforced_;
  /// Enforced rows from this one on have not been looked at.
  int first_new_ = 0;
  std::vector<char> is_active_;
  std::vector<int> active_;
  std::vector<double> multipliers_;
  GrowingCholesky factor_;
  int rotated_ = 0;

  Vector centre_;
  double free_value_ = 0;
  Vector free_violations_;
  double tolerance_ = 0;
  double value_ = 0;
  Vector violations_;
  Vector certificate_;
  double bound_if_feasible_ = -infinity;

  std::vector<int> worst_;
  Vector reduced_;
  Vector direction_;
  Vector wanted_;
};

}  // namespace orcon::qp
