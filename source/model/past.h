#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/algebra.h"
#include "formulas/expression.h"

namespace orcon::model {

/// The last steps that a closed loop has applied. Its *signals* are the controls and then the
/// sensors, and are linear within each step. Formulas are in the time and the signals.
struct Past {
  [[nodiscard]] bool is_empty() const { return times.empty(); }
  [[nodiscard]] int steps() const { return static_cast<int>(starts.cols()); }
  /// The one that holds a time, or with `is_limit` that leads to it. -1 before the first.
  [[nodiscard]] int step_at(double time, bool is_limit) const;
  /// Of a control.
  [[nodiscard]] double value(int control, double time, bool is_limit) const;
  /// From this time on, as far as it is remembered.
  [[nodiscard]] double integral(const Expression& formula, double from) const;
  /// How often a control was turned on at the start of a step that ends after this time.
  [[nodiscard]] int turned_on(int control, double from) const;

  /// It must begin where the last one has ended.
  void add_step(double from, double to, const Vector& at_start, const Vector& at_end);
  /// Keeps the steps that end after this time.
  void forget_until(double time);

  /// The ends of the steps, up to the horizon's start.
  std::vector<double> times;
  /// With a row for each signal and a column for each step.
  Matrix starts;
  Matrix ends;
  /// The signals before the first of those.
  Vector earlier;
  /// What each `total` has come to since the first start, by its text.
  std::map<std::string, double> totals;
};

}  // namespace orcon::model
