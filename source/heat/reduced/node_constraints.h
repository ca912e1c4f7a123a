#pragma once

#include <map>
#include <vector>

#include "heat/settings.h"

namespace orcon {

/// A linear function of one node's inputs, which are its controls and then its slacks.
struct LinearRow {
  std::map<int, double> coefficients;
  double constant = 0;

  [[nodiscard]] double operator()(const Eigen::Ref<const Vector>& inputs) const {
    double value = constant;
    for (const auto& [input, coefficient] : coefficients) value += coefficient * inputs[input];
    return value;
  }
};

/// The rows of the user's constraints at one time.
struct NodeConstraints {
  /// Refuses a coefficient that is not finite.
  NodeConstraints(const HeatSettings& settings, double time);

  std::vector<LinearRow> inequalities;
  std::vector<LinearRow> equalities;
  std::vector<LinearRow> sides;
};

/// The controls with the least feasible slacks below them.
[[nodiscard]] Matrix with_slacks(const HeatSettings& settings, const Matrix& controls);

/// The largest or-violation of the piecewise linear inputs at any time.
[[nodiscard]] double violation_between_nodes(const HeatSettings& settings, const Matrix& inputs);

}  // namespace orcon
