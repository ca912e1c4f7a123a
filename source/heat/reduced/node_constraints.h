#pragma once

#include <memory>
#include <string>
#include <vector>

#include "core/choice_builder.h"
#include "core/quadratic_program.h"
#include "heat/settings.h"

namespace orcon {

/// The rows of the user's constraints at one time, as in ConstraintSet. They are functions of one
/// node's inputs, which are its controls and then its slacks.
struct NodeConstraints {
  /// Refuses a coefficient that is not finite.
  NodeConstraints(const HeatSettings& settings, double time);

  std::vector<LinearRow> stated;
  std::vector<LinearRow> inequalities;
  std::vector<LinearRow> equalities;
  std::vector<LinearRow> sides;
};

/// The user's constraints on a time grid. It refers to the settings.
class GridConstraints {
 public:
  /// With `at_all_times`, one alternative of each choice holds at both ends of each step. A node's
  /// slacks then belong to the step that ends there.
  GridConstraints(const HeatSettings& settings, const TimeGrid& grid, bool at_all_times);
  /// As the user asks for them.
  explicit GridConstraints(const HeatSettings& settings)
      : GridConstraints(settings, settings.time, settings.at_all_times) {}

  [[nodiscard]] const NodeConstraints& at(int node) const {
    return nodes_[nodes_.size() == 1 ? 0 : node];
  }
  [[nodiscard]] int input_count() const { return controls_ + length(set_.slacks); }

  /// A control at a time, for a message.
  [[nodiscard]] std::string name_of(int variable) const;

  /// In the controls, node by node.
  void state_rules(ChoiceBuilder& builder) const;
  /// Adds the plain rows and the pairs to a program whose nodes have `width` variables each, the
  /// inputs first.
  void add_pairs(QuadraticData& data, int width) const;

  /// The controls with the least feasible slacks below them.
  [[nodiscard]] Matrix with_slacks(const Matrix& controls) const;
  /// The largest or-violation of the piecewise linear controls at any time.
  [[nodiscard]] double violation_between_nodes(const Matrix& controls) const;

 private:
  const HeatSettings& settings_;
  const ConstraintSet& set_;
  TimeGrid grid_;
  int controls_;
  int node_count_;
  bool at_all_times_;
  /// Only one if the constraints do not change in time.
  std::vector<NodeConstraints> nodes_;
};

}  // namespace orcon
