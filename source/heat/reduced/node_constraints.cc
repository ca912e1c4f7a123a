#include "heat/reduced/node_constraints.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "formulas/smooth_function.h"
#include "text/words.h"

namespace orcon {
namespace {

bool uses_time(const ConstraintSet& set) {
  return std::any_of(set.stated.begin(), set.stated.end(),
                     [](const Expression& row) { return row.uses(0); });
}

/// The rule with each row demanded together with the one `offset` later.
Rule at_both_ends(Rule rule, int offset) {
  if (rule.row >= 0) return Rule::all({rule, Rule::of_row(rule.row + offset)});
  for (Rule& part : rule.parts) part = at_both_ends(std::move(part), offset);
  return rule;
}

/// The largest shortfall of a rule while its rows go linearly from one set of values to another.
double peak_shortfall(const Rule& rule, const std::vector<int>& rows, const Vector& before,
                      const Vector& after) {
  const auto at = [&](double share) {
    return rule.shortfall([&](int row) { return (1 - share) * before[row] + share * after[row]; });
  };
  double peak = std::max({at(0), at(1), 0.0});
  if (rule.shortfall([&](int row) { return std::max(before[row], after[row]); }) <= peak)
    return peak;
  // Inside the step it peaks where a rising row crosses a falling one.
  std::set<std::pair<double, double>> rising;
  std::set<std::pair<double, double>> falling;
  for (const int row : rows)
    (after[row] > before[row] ? rising : falling).emplace(before[row], after[row]);
  for (const auto& [low, high] : rising) {
    for (const auto& [from, to] : falling) {
      if (low < from && high > to)
        peak = std::max(peak, at((from - low) / (from - low + high - to)));
    }
  }
  return peak;
}

}  // namespace

NodeConstraints::NodeConstraints(const HeatSettings& settings, double time) {
  const auto linear_rows = [&](const std::vector<Expression>& formulas) {
    std::vector<LinearRow> rows;
    for (const Expression& formula : formulas) {
      const SmoothFunction function(formula.with_value(0, time));
      LinearRow& row = rows.emplace_back();
      row.constant = function.constant();
      bool finite = std::isfinite(row.constant) && function.is_linear();
      for (const auto& [variable, coefficient] : function.coefficients()) {
        row.coefficients[variable - 1] = coefficient;
        finite = finite && std::isfinite(coefficient);
      }
      if (finite) continue;
      throw InputError(settings.constraints_place,
                       fmt::format("a constraint is not finite at t = {:g}", time),
                       not_finite_remedy);
    }
    return rows;
  };
  stated = linear_rows(settings.constraints.stated);
  inequalities = linear_rows(settings.constraints.inequalities);
  equalities = linear_rows(settings.constraints.equalities);
  sides = linear_rows(settings.constraints.sides);
}

GridConstraints::GridConstraints(const HeatSettings& settings, const TimeGrid& grid,
                                 bool at_all_times)
    : settings_(settings),
      set_(settings.constraints),
      grid_(grid),
      controls_(length(settings.controls)),
      node_count_(grid.nodes()),
      at_all_times_(at_all_times) {
  const int count = uses_time(set_) ? grid.nodes() : 1;
  nodes_.reserve(count);
  for (int node = 0; node < count; ++node) nodes_.emplace_back(settings, grid.time(node));
}

std::string GridConstraints::name_of(int variable) const {
  return fmt::format("{} at t = {:g}", in_quotes(settings_.controls[variable % controls_].name),
                     grid_.time(variable / controls_));
}

void GridConstraints::state_rules(ChoiceBuilder& builder) const {
  if (!at_all_times_) {
    for (int node = 0; node < node_count_; ++node)
      builder.demand(set_.rule, at(node).stated, node * controls_);
    return;
  }
  const Rule rule = at_both_ends(set_.rule, length(set_.stated));
  std::vector<LinearRow> rows;
  for (int node = 0; node + 1 < node_count_; ++node) {
    if (node < length(nodes_)) {
      rows = at(node).stated;
      for (const LinearRow& row : at(node + 1).stated) {
        LinearRow& later = rows.emplace_back(LinearRow{{}, row.constant});
        for (const auto& [input, coefficient] : row.coefficients)
          later.coefficients[controls_ + input] = coefficient;
      }
    }
    builder.demand(rule, rows, node * controls_);
  }
}

void GridConstraints::add_pairs(QuadraticData& data, int width) const {
  const auto has_slack = [&](const LinearRow& row) {
    return row.coefficients.lower_bound(controls_) != row.coefficients.end();
  };
  std::vector<int> previous;
  for (int node = 0; node < node_count_; ++node) {
    // The row in the controls of this node or the one before, and in this node's slacks.
    const auto add = [&](const LinearRow& row, double lower, double upper, int controls_node) {
      const auto column = [&](int input) {
        return (input < controls_ ? controls_node : node) * width + input;
      };
      if (upper == 0 && row.coefficients.size() == 1) {
        const auto [input, coefficient] = *row.coefficients.begin();
        restrict_variable(data.variables, column(input), coefficient, row.constant, lower == 0);
        return -1;
      }
      const int index = data.add_row(row.constant, lower, upper);
      for (const auto& [input, coefficient] : row.coefficients)
        data.jacobian.emplace_back(index, column(input), coefficient);
      return index;
    };
    const NodeConstraints& rows = at(node);
    for (const LinearRow& row : rows.inequalities) add(row, -infinity, 0, node);
    for (const LinearRow& row : rows.equalities) add(row, 0, 0, node);
    std::vector<int> sides;
    sides.reserve(rows.sides.size());
    for (const LinearRow& row : rows.sides) sides.push_back(add(row, -infinity, infinity, node));

    const bool covers_step = at_all_times_ && node > 0;
    if (covers_step) {
      const NodeConstraints& before = at(node - 1);
      for (const LinearRow& row : before.inequalities) {
        if (has_slack(row)) add(row, -infinity, 0, node - 1);
      }
      for (int k = 0; k < length(sides); ++k) {
        if (has_slack(before.sides[k]))
          previous[k] = add(before.sides[k], -infinity, infinity, node - 1);
      }
    }
    for (const auto& [first, second] : set_.pairs) {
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
  Matrix inputs(input_count(), node_count_);
  inputs.topRows(controls_) = controls;
  Vector earlier(input_count());
  for (int node = 0; node < node_count_; ++node) {
    const int before = at_all_times_ ? std::max(node - 1, 0) : node;
    earlier.head(controls_) = controls.col(before);
    for (int k = 0; k < length(set_.slacks); ++k) {
      inputs(controls_ + k, node) = earlier[controls_ + k] = set_.slacks[k].shortfall([&](int row) {
        return std::max(at(node).stated[row](inputs.col(node)), at(before).stated[row](earlier));
      });
    }
  }
  return inputs;
}

double GridConstraints::violation_between_nodes(const Matrix& controls) const {
  double violation = 0;
  Vector before(set_.stated.size());
  Vector after(set_.stated.size());
  for (const Rule* choice : set_.rule.choices()) {
    const std::vector<int> rows = choice->rows();
    for (int node = 0; node < node_count_; ++node) {
      before.swap(after);
      for (const int row : rows) after[row] = at(node).stated[row](controls.col(node));
      if (node > 0) violation = std::max(violation, peak_shortfall(*choice, rows, before, after));
    }
  }
  return violation;
}

}  // namespace orcon
