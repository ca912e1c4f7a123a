#pragma once

#include <array>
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

/// How many sets of slacks a node has: two if some are needed at both ends of a step apart.
[[nodiscard]] int slack_copies(const HeatSettings& settings);

struct Violations {
  double of_choices = 0;
  double of_plain_rows = 0;
};

/// The user's constraints on a time grid. It refers to the settings.
///
/// A statement holds at each node, or at both ends of each step if it has a control that holds. The
/// slacks of the latter are those of the step's first node.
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
  [[nodiscard]] int input_count() const { return controls_ + slack_copies_ * length(set_.slacks); }

  /// A control at a time, for a message.
  [[nodiscard]] std::string name_of(int variable) const;

  /// In the controls, node by node.
  void state_rules(ChoiceBuilder& builder) const;
  /// Adds the plain rows and the pairs to a program whose nodes have `width` variables each, the
  /// inputs first.
  void add_pairs(QuadraticData& data, int width) const;

  /// The controls with the least feasible slacks below them.
  [[nodiscard]] Matrix with_slacks(const Matrix& controls) const;
  [[nodiscard]] Violations violations(const Matrix& controls) const;
  /// The largest or-violation at any time.
  [[nodiscard]] double violation_between_nodes(const Matrix& controls) const;

 private:
  enum class Timing {
    nodes,
    /// Nothing in the statement changes within a step.
    steps,
    step_ends
  };

  friend int slack_copies(const HeatSettings& settings);
  [[nodiscard]] static std::vector<Timing> timings_of(const HeatSettings& settings);

  /// The rows at the end of a step.
  [[nodiscard]] const NodeConstraints& ending(int step) const {
    return endings_.empty() ? at(step + 1) : endings_[step];
  }
  /// The indices into one of the set's lists that come from statements at the nodes.
  [[nodiscard]] std::vector<int> of_nodes(int ConstraintSet::Sizes::*list) const;
  void state_node_rules(ChoiceBuilder& builder) const;
  void state_step_rules(ChoiceBuilder& builder) const;
  void add_node_pairs(QuadraticData& data, int width) const;
  void add_step_pairs(QuadraticData& data, int width, int statement, int step) const;
  /// The values of the stated rows at the start of a step and at its end.
  [[nodiscard]] std::array<Vector, 2> values_over(int step, const Matrix& controls) const;
  /// The slack that the end of a step uses in place of this one.
  [[nodiscard]] int late_slack(int input) const {
    return at_all_times_ ? input : input + (slack_copies_ - 1) * length(set_.slacks);
  }

  const HeatSettings& settings_;
  const ConstraintSet& set_;
  TimeGrid grid_;
  int controls_;
  int node_count_;
  bool at_all_times_;
  int slack_copies_;
  /// For each statement.
  std::vector<Timing> timings_;
  /// Only one if the constraints do not change in time.
  std::vector<NodeConstraints> nodes_;
  /// Empty unless they do, and a control holds.
  std::vector<NodeConstraints> endings_;
};

}  // namespace orcon
