#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/choice_builder.h"
#include "core/relay.h"
#include "core/scaling.h"

namespace orcon {

class Hessian;
struct ExactProgram;
struct Stages;

/// A problem in both its forms. The relaxations and the stationarity report see pairs and slacks.
/// The search sees the rules as they were stated, in the variables that the user sees.
struct Level {
  /// Its variables are ordered by stage, and in each stage the visible ones come first.
  std::shared_ptr<const Problem> problem;
  int stages = 1;
  int visible_per_stage = 0;
  /// All variables of the problem for values of the visible ones.
  std::function<Vector(const Vector&)> complete;
  /// Called only if the problem is quadratic.
  std::function<void(ChoiceBuilder&)> state_rules;
  /// The same problem without rounding, in the visible variables. Absent for a model that is
  /// itself the result of a computation.
  std::function<std::shared_ptr<const ExactProgram>()> exact_form;
  /// What a message calls one of the visible variables. May be absent.
  std::function<std::string(int)> name_of;

  /// Estimated from the problem if absent.
  std::optional<Units> units;
  /// Of a problem that is convex by construction, in the visible variables and their units. The
  /// problem then need not have second derivatives.
  std::shared_ptr<const Hessian> hessian;
  /// If that Hessian has readings: their units, and the problem's rows with them as further
  /// variables. The problem itself then has no Jacobian.
  Vector reading_units;
  std::shared_ptr<const Problem> with_readings;
  /// The problem knows their levels, but not their other rules or their start costs.
  std::vector<Relay> relays;
  /// If there are relays: the Hessian as a process in time.
  std::shared_ptr<const Stages> process;
  /// Whether the objective has a lower bound by construction, as a sum of squares has.
  bool is_bounded = false;
  /// The same level with second derivatives, if the problem has none.
  std::function<Level()> for_ipopt;
  /// Carries the visible variables of the previous level to this one.
  std::function<Vector(const Vector&)> lift;

  [[nodiscard]] int visible_count() const { return stages * visible_per_stage; }
  /// Of a point with any number of variables in each stage.
  [[nodiscard]] Vector visible(const Vector& x) const {
    return x.reshaped(x.size() / stages, stages).topRows(visible_per_stage).reshaped();
  }
};

/// A user's problem, preceded by cheaper approximations of it.
struct Instance {
  std::vector<Level> levels;
  /// Whether the last level is itself an approximation, whose result will be readjusted.
  bool is_provisional = false;

  [[nodiscard]] const Level& finest() const { return levels.back(); }
  [[nodiscard]] const Problem& problem() const { return *finest().problem; }
};

/// Null if the level has none, or if building it would take more than this work.
[[nodiscard]] std::shared_ptr<const ExactProgram> exact_form_of(const Level& level, double work);

/// The level of a problem whose variables are all visible, and whose pairs are its rules.
[[nodiscard]] Level plain_level(std::shared_ptr<const Problem> problem);

}  // namespace orcon
