#pragma once

#include "mpoc/solve/driver.h"
#include "ocp/surrogate.h"

namespace orcon::ocp {

/// Solves a surrogate as it stands, with all the cuts that it needs. All ranks call each function
/// together. It refers to its arguments.
class Planner {
 public:
  /// Unless it `searches`, a plan stays near the result of the options' method.
  Planner(Surrogate& surrogate, Options options, bool searches, const Monitor& monitor,
          const Team& team);

  [[nodiscard]] const Options& options() const { return options_; }
  /// `start` holds the visible variables, or nothing. The work of the `last` plan counts too.
  [[nodiscard]] Plan plan(const Vector& start, const Plan& last = {}) const;
  /// After an update of the surrogate.
  [[nodiscard]] Plan replan(const Plan& last) const;
  /// The minimum with the same choices, and its stationarity.
  [[nodiscard]] Plan on_branch(const Plan& last) const;
  /// Takes up a solver's plan: adds its cuts, or if it has no point tries from the least violation,
  /// and proves it if the options ask for that.
  [[nodiscard]] Plan complete(Plan plan) const;
  /// Adds cuts until the plan breaks none, and searches anew if they have made it much dearer.
  [[nodiscard]] Plan with_cuts(Plan plan, Surrogate::Use use = Surrogate::Use::adjustment) const;

  /// As `with_bound` of a solve.
  [[nodiscard]] Plan bounded(const Plan& plan) const;
  /// Adds to the verdict on an infeasible problem what the nearest schedule breaks.
  [[nodiscard]] Plan with_nearest(Plan infeasible) const;

 private:
  [[nodiscard]] Plan solved(Surrogate::Use use, const Vector& start, const Plan& last) const;
  [[nodiscard]] Plan adjusted(Surrogate::Use use, const Plan& last, Scope scope) const;
  /// With its stationarity, and with a proof if these options ask for one.
  [[nodiscard]] Plan concluded(const Plan& last, Options options) const;
  [[nodiscard]] Plan least_violation(const Instance& soft, const Plan& last) const;
  [[nodiscard]] Plan from_least_violation(const Plan& failed) const;
  [[nodiscard]] Plan proven(Plan plan) const;

  Surrogate& surrogate_;
  /// A proof must wait for the cuts, so these then do not ask for it.
  Options options_;
  bool proves_after_cuts_;
  bool searches_;
  const Monitor& monitor_;
  const Team& team_;
};

/// Gives a plan the work, the seconds and the history of a run that has led to `later`.
void take_accounts(Plan& plan, const Plan& later);

}  // namespace orcon::ocp
