#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "core/exact_program.h"
#include "mip/presolve/disjunction_builder.h"
#include "mip/relays/relay.h"
#include "mpoc/scaling.h"
#include "qp/stages.h"
#include "text/words.h"

namespace orcon::mpoc {

/// A problem in both its forms. The relaxations and the stationarity report see pairs and slacks.
/// The search sees the rules as they were stated, in the variables that the user sees.
class Formulation {
 public:
  Formulation() = default;
  /// Of a problem whose variables are all visible, and whose pairs are its rules.
  explicit Formulation(std::shared_ptr<const Problem> stated,
                       std::vector<std::string> own_names = {})
      : problem(std::move(stated)),
        visible_per_stage(problem->structure().variable_count()),
        names(std::move(own_names)) {}
  virtual ~Formulation() = default;

  /// All variables of the problem for values of the visible ones.
  [[nodiscard]] virtual Vector complete(const Vector& visible) const { return visible; }
  /// Only if the problem is quadratic.
  virtual void state_rules(DisjunctionBuilder& builder) const;
  /// The same without rounding, in the visible variables. Only if it is stated in full.
  [[nodiscard]] virtual std::shared_ptr<const ExactProgram> exact_form() const;
  /// What a message calls one of the visible variables. May be empty.
  [[nodiscard]] virtual std::string name_of(int variable) const {
    return names.empty() ? "" : in_quotes(names[variable]);
  }
  /// The same with second derivatives, if the problem has none.
  [[nodiscard]] virtual std::shared_ptr<const Formulation> for_ipopt() const { return nullptr; }

  /// A problem in time is not, as its model is itself the result of a computation.
  [[nodiscard]] bool is_stated_in_full() const { return stages == 1; }
  [[nodiscard]] int visible_count() const { return stages * visible_per_stage; }
  /// Of a point with any number of variables in each stage.
  [[nodiscard]] Vector visible(const Vector& x) const {
    return x.reshaped(x.size() / stages, stages).topRows(visible_per_stage).reshaped();
  }

  /// Its variables are ordered by stage, and in each stage the visible ones come first.
  std::shared_ptr<const Problem> problem;
  int stages = 1;
  int visible_per_stage = 0;
  std::vector<std::string> names;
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
};

/// A user's problem, preceded by cheaper ones on coarser time grids.
struct Instance {
  std::vector<std::shared_ptr<const Formulation>> grids;
  /// Whether the last is itself a rough approximation, whose result will be readjusted.
  bool is_provisional = false;

  [[nodiscard]] const Formulation& finest() const { return *grids.back(); }
  [[nodiscard]] const Problem& problem() const { return *finest().problem; }
};

/// Null if it has none, or if building it would take more than this work.
[[nodiscard]] std::shared_ptr<const ExactProgram> exact_form_of(const Formulation& formulation,
                                                                double work);

}  // namespace orcon::mpoc
