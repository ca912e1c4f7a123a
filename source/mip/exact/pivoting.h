#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "core/budget.h"
#include "core/exact_program.h"

namespace orcon::mip {

struct Curvature {
  bool is_convex = true;
  /// Whether the objective is linear along some direction.
  bool has_flats = false;
  /// Of the pivots that are not zero, the least share of its diagonal entry that one keeps.
  double least_share = 1;
};

/// Minimises an exact program's objective over a changing set of its rows. It solves the optimality
/// conditions, a linear complementarity problem, by the criss-cross method. That starts from any
/// basis, needs no curvature, and in rational numbers has no tolerance.
class Pivoting {
 public:
  enum class Outcome { solved, infeasible, unbounded, out_of_work };

  /// It refers to the budget, and works until that has spent the limit or is stopped.
  Pivoting(const ExactProgram& program, Budget& budget, double work_limit);

  /// Must come first. Nothing if the work ran out.
  [[nodiscard]] std::optional<Curvature> curvature();

  /// Moves to a basis in which these rows are active, as far as they can be.
  void hold(const std::vector<int>& rows);
  [[nodiscard]] Outcome solve(const std::vector<int>& enforced);

  /// The minimiser after `solved`, and a feasible point after `unbounded`.
  [[nodiscard]] std::vector<Rational> point() const;
  /// After `unbounded`: a feasible direction without curvature, along which the objective falls.
  [[nodiscard]] const std::vector<Rational>& ray() const { return ray_; }

 private:
  /// Unknowns come in pairs. A variable (2k) goes with its gradient (2k + 1), and a row's
  /// multiplier with its slack. One of each pair is basic, and the other is zero.
  enum class Sign { free, zero, non_negative };
  /// Ordered by unknown.
  using Terms = std::vector<std::pair<int, Rational>>;

  /// A basic unknown in terms of the others. The two parts of its constant are the last terms.
  struct Equation {
    int basic = 0;
    Terms terms;
  };

  [[nodiscard]] bool is_spent();
  [[nodiscard]] Sign sign_of(int unknown) const;
  [[nodiscard]] const Rational& coefficient(int pair, int unknown) const;
  [[nodiscard]] const Rational& response(int pair, int other) const {
    return coefficient(pair, equations_[other].basic ^ 1);
  }
  [[nodiscard]] Rational value(int pair) const;
  /// 1 if its basic unknown must rise, -1 if it must fall, and otherwise 0.
  [[nodiscard]] int need(int pair) const;

  void set_rows(const std::vector<int>& rows, Sign multipliers);
  /// Pivots until all signs are right. Returns the pair that cannot be mended, or -1.
  [[nodiscard]] int restore_signs();
  [[nodiscard]] bool mend(int pair);
  void pivot(int pair, int entering);
  void substitute(const Equation& solved, Terms& terms);

  Budget& budget_;
  double work_limit_;
  int variable_count_;
  std::vector<Equation> equations_;
  /// Of the first unknown of each pair.
  std::vector<Sign> signs_;
  int cost_part_;
  int limit_part_;
  /// Without the objective's linear term, it only looks for a feasible point.
  bool has_cost_ = true;
  std::vector<Rational> ray_;
  Rational zero_;
};

}  // namespace orcon::mip
