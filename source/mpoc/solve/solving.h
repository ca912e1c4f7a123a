#pragma once

#include <orcon/solve.h>

#include <optional>

#include "core/budget.h"
#include "core/team.h"
#include "mip/disjunctive_qp.h"
#include "mip/exact/pivoting.h"
#include "mpoc/formulation.h"
#include "mpoc/relaxation/ipopt_adapter.h"
#include "mpoc/solve/driver.h"

namespace orcon::mpoc {

/// The state that the steps of a solve pass on. It refers to its arguments.
struct Solving {
  Solving(const Instance& solved, const Vector& visible_start, const Options& chosen,
          const Monitor& watcher, const Team& members, Scope extent);

  [[nodiscard]] const Formulation& formulation() const { return instance.finest(); }
  /// Sets the result's point from the visible variables.
  void move_to(const Vector& visible);
  /// Of the point at hand.
  [[nodiscard]] double objective() const {
    return exact_objective ? *exact_objective
                           : instance.problem().objective(result.x) + switching();
  }
  /// Its start costs, or infinity if it breaks a relay's rule.
  [[nodiscard]] double switching() const {
    return switching_cost(formulation().relays, result.x, formulation().stages);
  }
  /// Whether a slope below the solvers' tolerances may lead far away, to much lower values.
  [[nodiscard]] bool is_nearly_flat() const;
  /// Whether rounding hides some curvature of the objective, and no bounds make that harmless.
  [[nodiscard]] bool is_beyond_double_precision() const;
  void announce(const std::string& text) const {
    if (monitor.stage) monitor.stage(text);
  }
  /// The finest formulation as the search sees it. Only for a convex quadratic problem.
  [[nodiscard]] const DisjunctiveQp& program();

  const Instance& instance;
  const Options& options;
  const Monitor& monitor;
  const Team& team;
  Scope scope;
  Stopwatch clock;
  Budget budget;
  NlpSolver ipopt;

  /// All variables, within their bounds.
  Vector start;
  bool start_is_given;
  /// Why no step can be taken from the start, if so.
  std::string obstacle;
  ScaledProblem scaled;
  /// Of the objective as it was stated, if that is known.
  std::optional<Curvature> curvature;
  bool is_convex;

  /// That is wasted on a point that will be readjusted.
  bool classifies = !instance.is_provisional;

  /// The visible variables at the end of the relaxation, on its grid.
  std::optional<Vector> relaxed;
  int relaxed_grid = 0;
  NlpResult::Outcome outcome = NlpResult::Outcome::stalled;
  Finding finding = Finding::nothing;
  /// Whether rounding may have had a say in the finding.
  bool is_in_doubt = false;
  /// Whether a search in rational numbers has come to its end, and the finding is its own.
  bool is_decided_exactly = false;
  /// Set if the point at hand is an exactly feasible one, rounded.
  std::optional<double> exact_objective;
  /// Of the search's directions at the point at hand, if that is where a search ended.
  Vector multipliers;
  /// With the point at hand.
  Plan result;

 private:
  std::optional<DisjunctiveQp> program_;
};

/// The formulation's own units, or an estimate.
[[nodiscard]] Units units_of(const Formulation& formulation, const Vector& start);

/// A convex quadratic formulation as the search sees it.
[[nodiscard]] DisjunctiveQp disjunctive_qp(const Formulation& formulation,
                                           const ScaledProblem& scaled);

}  // namespace orcon::mpoc
