// The constraints on a grid as plain rows, pairs and slacks.

#include <algorithm>
#include <utility>

#include "heat/reduced/node_constraints.h"
#include "heat/schedule.h"

namespace orcon {
namespace {

/// Adds a row in a node's inputs, or a bound. It returns the row's index, or -1 for a bound.
template <typename Column>
int add_input_row(QuadraticData& data, const LinearRow& row, double lower, double upper,
                  const Column& column) {
  if (upper == 0 && row.coefficients.size() == 1) {
    const auto [input, coefficient] = *row.coefficients.begin();
    restrict_variable(data.variables, column(input), coefficient, row.constant, lower == 0);
    return -1;
  }
  const int index = data.add_row(row.constant, lower, upper);
  for (const auto& [input, coefficient] : row.coefficients)
    data.jacobian.emplace_back(index, column(input), coefficient);
  return index;
}

}  // namespace

void GridConstraints::add_pairs(QuadraticData& data, int width) const {
  add_node_pairs(data, width);
  for (int step = 0; step < grid_.steps; ++step) {
    for (int statement = 0; statement < length(timings_); ++statement) {
      if (timings_[statement] != Timing::nodes) add_step_pairs(data, width, statement, step);
    }
  }
  // Slacks that no row has.
  std::vector<bool> is_used(data.variables.lower.size(), false);
  for (const auto& entry : data.jacobian) is_used[entry.col()] = true;
  for (int variable = 0; variable < length(is_used); ++variable) {
    const int input = variable % width;
    if (input >= controls_ && input < input_count() && !is_used[variable])
      restrict_variable(data.variables, variable, 1, 0, true);
  }
}

void GridConstraints::add_step_pairs(QuadraticData& data, int width, int statement,
                                     int step) const {
  const ConstraintSet::Sizes& from = set_.statement_ends[statement];
  const ConstraintSet::Sizes& to = set_.statement_ends[statement + 1];
  const int ends = timings_[statement] == Timing::step_ends ? 2 : 1;
  std::array<std::vector<int>, 2> sides;
  for (int end = 0; end < ends; ++end) {
    const NodeConstraints& rows = end == 0 ? at(step) : ending(step);
    const auto column = [&](int input) {
      if (input >= controls_) return step * width + (end == 0 ? input : late_slack(input));
      return (settings_.controls[input].holds ? step : step + end) * width + input;
    };
    for (int k = from.inequalities; k < to.inequalities; ++k)
      add_input_row(data, rows.inequalities[k], -infinity, 0, column);
    for (int k = from.equalities; k < to.equalities; ++k)
      add_input_row(data, rows.equalities[k], 0, 0, column);
    for (int k = from.sides; k < to.sides; ++k)
      sides.at(end).push_back(add_input_row(data, rows.sides[k], -infinity, infinity, column));
  }
  for (int k = from.pairs; k < to.pairs; ++k) {
    const auto [first, second] = set_.pairs[k];
    for (int end = 0; end < ends; ++end) {
      for (int other = 0; other < ends; ++other) {
        if (other == end || at_all_times_)
          data.pairs.push_back(
              {sides.at(end)[first - from.sides], sides.at(other)[second - from.sides]});
      }
    }
  }
}

void GridConstraints::add_node_pairs(QuadraticData& data, int width) const {
  using Sizes = ConstraintSet::Sizes;
  const auto has_slack = [&](const LinearRow& row) {
    return row.coefficients.lower_bound(controls_) != row.coefficients.end();
  };
  const std::vector<int> inequalities = of_nodes(&Sizes::inequalities);
  const std::vector<int> equalities = of_nodes(&Sizes::equalities);
  const std::vector<int> own_sides = of_nodes(&Sizes::sides);
  const std::vector<int> pairs = of_nodes(&Sizes::pairs);
  std::vector<int> previous;
  for (int node = 0; node < node_count_; ++node) {
    // The row in the controls of this node or the one before, and in this node's slacks.
    const auto add = [&](const LinearRow& row, double lower, double upper, int controls_node) {
      return add_input_row(data, row, lower, upper, [&](int input) {
        return (input < controls_ ? controls_node : node) * width + input;
      });
    };
    const NodeConstraints& rows = at(node);
    for (const int k : inequalities) add(rows.inequalities[k], -infinity, 0, node);
    for (const int k : equalities) add(rows.equalities[k], 0, 0, node);
    std::vector<int> sides(rows.sides.size(), -1);
    for (const int k : own_sides) sides[k] = add(rows.sides[k], -infinity, infinity, node);

    const bool covers_step = at_all_times_ && node > 0;
    if (covers_step) {
      const NodeConstraints& before = at(node - 1);
      for (const int k : inequalities) {
        if (has_slack(before.inequalities[k])) add(before.inequalities[k], -infinity, 0, node - 1);
      }
      for (const int k : own_sides) {
        if (has_slack(before.sides[k]))
          previous[k] = add(before.sides[k], -infinity, infinity, node - 1);
      }
    }
    for (const int k : pairs) {
      const auto [first, second] = set_.pairs[k];
      if (covers_step) {
        data.pairs.insert(data.pairs.end(),
                          {{previous[first], sides[second]}, {sides[first], previous[second]}});
        if (has_slack(rows.sides[first]) || has_slack(rows.sides[second]))
          data.pairs.push_back({previous[first], previous[second]});
      }
      data.pairs.push_back({sides[first], sides[second]});
    }
    previous = std::move(sides);
  }
}

Matrix GridConstraints::with_slacks(const Matrix& controls) const {
  Matrix inputs = Matrix::Zero(input_count(), node_count_);
  inputs.topRows(controls_) = controls;
  // Sets a slack in the inputs at two times, to what both of them need or to what each does.
  const auto set_least = [&](int slack, std::array<Vector, 2>& values,
                             const std::array<const NodeConstraints*, 2>& rows, bool is_shared) {
    for (const int own : {0, 1}) {
      values.at(own)[controls_ + slack] = set_.slacks[slack].shortfall([&](int row) {
        const int other = is_shared ? 1 - own : own;
        return std::max(rows.at(own)->stated[row](values.at(own)),
                        rows.at(other)->stated[row](values.at(other)));
      });
    }
  };
  for (int statement = 0; statement < length(timings_); ++statement) {
    const Timing timing = timings_[statement];
    const int first = set_.statement_ends[statement].slacks;
    const int last = set_.statement_ends[statement + 1].slacks;
    for (int node = 0; first < last && node < (timing == Timing::nodes ? node_count_ : grid_.steps);
         ++node) {
      const int before = at_all_times_ ? std::max(node - 1, 0) : node;
      std::array<Vector, 2> values{inputs.col(node), inputs.col(before)};
      if (timing != Timing::nodes)
        values[1].head(controls_) = step_ends(settings_, controls.middleCols(node, 2));
      for (int slack = first; slack < last; ++slack) {
        set_least(slack, values, {&at(node), timing == Timing::nodes ? &at(before) : &ending(node)},
                  at_all_times_);
        const int input = controls_ + slack;
        inputs(input, node) = values[0][input];
        if (timing == Timing::step_ends) inputs(late_slack(input), node) = values[1][input];
      }
    }
  }
  return inputs;
}

}  // namespace orcon
