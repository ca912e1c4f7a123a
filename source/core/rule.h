#pragma once

#include <functional>
#include <map>
#include <utility>
#include <vector>

#include "core/algebra.h"

namespace orcon {

/// The values from `lower` to `upper`, which may be the same.
struct Range {
  double lower = 0;
  double upper = 0;

  [[nodiscard]] bool is_point() const { return lower == upper; }
  [[nodiscard]] bool is_zero() const { return lower == 0 && upper == 0; }
  /// Adds a multiple of any value in another range.
  void add(double factor, const Range& other) {
    if (factor == 0) return;
    lower += factor * (factor > 0 ? other.lower : other.upper);
    upper += factor * (factor > 0 ? other.upper : other.lower);
  }
};

/// Of some that are not empty.
[[nodiscard]] const Range& nearest_range(const std::vector<Range>& ranges, double value);

struct LinearRow {
  std::map<int, double> coefficients;
  double constant = 0;

  [[nodiscard]] double operator()(const Eigen::Ref<const Vector>& x) const {
    double value = constant;
    for (const auto& [variable, coefficient] : coefficients) value += coefficient * x[variable];
    return value;
  }
};

/// A constraint as the user states it: at least `needed` of its parts hold, or else, if it has a
/// row, that row of some list is at most zero.
struct Rule {
  int row = -1;
  int needed = 0;
  std::vector<Rule> parts;

  [[nodiscard]] static Rule of_row(int row) { return {row, 0, {}}; }
  [[nodiscard]] static Rule any(std::vector<Rule> parts) { return {-1, 1, std::move(parts)}; }
  [[nodiscard]] static Rule all(std::vector<Rule> parts) {
    return {-1, length(parts), std::move(parts)};
  }

  /// The least s for which the rule holds with s in place of each zero.
  [[nodiscard]] double shortfall(const std::function<double(int)>& value_of_row) const;
  /// Its largest parts that are disjunctions. They all hold if it does.
  [[nodiscard]] std::vector<const Rule*> disjunctions() const;
  [[nodiscard]] std::vector<int> rows() const;
};

}  // namespace orcon
