#pragma once

#include "formulas/antiderivative.h"
#include "model/fem/finite_element_model.h"

namespace orcon::model {

/// The equation of a body that varies: d/dt stored(state) = inflow(state, controls, t), for each
/// free entry of the state. A Balance evaluates it. All ranks call each function together. It
/// refers to its arguments.
class VaryingEquation {
 public:
  VaryingEquation(const FiniteElementModel& space, const Scenario& scenario);

  [[nodiscard]] const FiniteElementModel& space() const { return space_; }
  [[nodiscard]] const Scenario& scenario() const { return *scenario_; }
  [[nodiscard]] const StateLayout& layout() const { return space_.layout; }
  /// For a scenario with other tables or offsets, which the model's terms must have too.
  void move_to(const Scenario& scenario) { scenario_ = &scenario; }

  /// Whether it is linear in the state and the controls together.
  [[nodiscard]] bool is_linear() const;
  /// Whether any of its formulas names the time.
  [[nodiscard]] bool varies_in_time() const { return varies_in_time_; }
  /// Refuses a formula that jumps in a variable from `first` to before `last`, by which it needs a
  /// derivative.
  void require_continuity(int first, int last) const;

  /// A change of the state, with the neighbours, a change of the controls, and what both do to the
  /// sensors that formulas name.
  [[nodiscard]] Vector extended_change(const Vector& change, const Vector& controls) const;
  /// The same in a vector that is at hand.
  void extend_change(const Vector& change, const Vector& controls, Vector& all) const;
  /// The same for the state itself.
  void extend(const Vector& state, const Vector& controls, double time, Vector& all) const;
  /// Sets the fixed temperatures.
  void fix(Vector& state, const Vector& controls, double time) const;
  /// The same for a change.
  void fix_change(Vector& change, const Vector& controls) const;

  /// For a term of storage or conduction.
  [[nodiscard]] const Antiderivative& integral(int term, int site) const {
    return integrals_[term][integrals_[term].size() == 1 ? 0 : site];
  }

  /// 1 for each entry that the equation governs, and 0 for the others.
  Vector is_free;
  /// The constant parts of `stored` and `inflow`, as functions of an extended state.
  RowMatrix capacities;
  RowMatrix conductances;
  Vector capacity_diagonal;
  Vector conductance_diagonal;

 private:
  void add_integrals(const VaryingTerm& term);

  const FiniteElementModel& space_;
  const Scenario* scenario_;
  bool varies_in_time_ = false;
  std::vector<int> named_sensors_;
  std::vector<std::vector<Antiderivative>> integrals_;
};

}  // namespace orcon::model
