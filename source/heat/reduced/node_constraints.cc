#include "heat/reduced/node_constraints.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>
#include <utility>

#include "formulas/smooth_function.h"
#include "heat/schedule.h"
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

/// The rule on the rows `offset` later.
Rule shifted(Rule rule, int offset) {
  if (rule.row >= 0) rule.row += offset;
  for (Rule& part : rule.parts) part = shifted(std::move(part), offset);
  return rule;
}

void measure(const Rule& rule, const Vector& values, Violations& violations) {
  if (rule.row < 0 && rule.needed == length(rule.parts)) {
    for (const Rule& part : rule.parts) measure(part, values, violations);
    return;
  }
  double& largest = rule.row < 0 ? violations.of_choices : violations.of_plain_rows;
  largest = std::max(largest, rule.shortfall([&](int row) { return values[row]; }));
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
      at_all_times_(at_all_times),
      slack_copies_(slack_copies(settings)),
      timings_(timings_of(settings)) {
  const int count = uses_time(set_) ? grid.nodes() : 1;
  nodes_.reserve(count);
  for (int node = 0; node < count; ++node) nodes_.emplace_back(settings, grid.time(node));
  if (std::count(timings_.begin(), timings_.end(), Timing::step_ends) == 0) return;
  for (int node = 1; node < count; ++node)
    endings_.emplace_back(settings, just_before(grid.time(node)));
}

std::vector<GridConstraints::Timing> GridConstraints::timings_of(const HeatSettings& settings) {
  const ConstraintSet& set = settings.constraints;
  const auto holds = [](const Control& control) { return control.holds; };
  std::vector<Timing> timings(set.rule.parts.size(), Timing::nodes);
  if (std::none_of(settings.controls.begin(), settings.controls.end(), holds)) return timings;
  for (int statement = 0; statement < length(timings); ++statement) {
    bool has_held = false;
    bool changes = false;
    for (const int row : set.rule.parts[statement].rows()) {
      changes |= set.stated[row].uses(0);
      for (int k = 0; k < length(settings.controls); ++k)
        (settings.controls[k].holds ? has_held : changes) |= set.stated[row].uses(1 + k);
    }
    if (has_held) timings[statement] = changes ? Timing::step_ends : Timing::steps;
  }
  return timings;
}

int slack_copies(const HeatSettings& settings) {
  const auto timings = GridConstraints::timings_of(settings);
  const auto& ends = settings.constraints.statement_ends;
  for (int k = 0; k < length(timings) && !settings.at_all_times; ++k) {
    if (timings[k] == GridConstraints::Timing::step_ends && ends[k + 1].slacks > ends[k].slacks)
      return 2;
  }
  return 1;
}

std::vector<int> GridConstraints::of_nodes(int ConstraintSet::Sizes::*list) const {
  std::vector<int> indices;
  for (int statement = 0; statement < length(timings_); ++statement) {
    if (timings_[statement] != Timing::nodes) continue;
    for (int k = set_.statement_ends[statement].*list; k < set_.statement_ends[statement + 1].*list;
         ++k)
      indices.push_back(k);
  }
  return indices;
}

std::string GridConstraints::name_of(int variable) const {
  return fmt::format("{} at t = {:g}", in_quotes(settings_.controls[variable % controls_].name),
                     grid_.time(variable / controls_));
}

void GridConstraints::state_rules(ChoiceBuilder& builder) const {
  state_node_rules(builder);
  state_step_rules(builder);
}

void GridConstraints::state_step_rules(ChoiceBuilder& builder) const {
  const int count = length(set_.stated);
  std::vector<Rule> parts;
  for (int statement = 0; statement < length(timings_); ++statement) {
    const Rule& own = set_.rule.parts[statement];
    if (timings_[statement] == Timing::nodes) continue;
    const bool has_ends = timings_[statement] == Timing::step_ends;
    parts.push_back(has_ends && at_all_times_ ? at_both_ends(own, count) : own);
    if (has_ends && !at_all_times_) parts.push_back(shifted(own, count));
  }
  const Rule rule = Rule::all(std::move(parts));
  std::vector<LinearRow> rows;
  for (int step = 0; step < grid_.steps && !rule.parts.empty(); ++step) {
    if (step < length(nodes_)) {
      rows = at(step).stated;
      for (const LinearRow& row : ending(step).stated) {
        LinearRow& later = rows.emplace_back(LinearRow{{}, row.constant});
        for (const auto& [input, coefficient] : row.coefficients) {
          const bool holds = input < controls_ && settings_.controls[input].holds;
          later.coefficients[holds ? input : controls_ + input] = coefficient;
        }
      }
    }
    builder.demand(rule, rows, step * controls_);
  }
}

void GridConstraints::state_node_rules(ChoiceBuilder& builder) const {
  std::vector<Rule> parts;
  for (int statement = 0; statement < length(timings_); ++statement) {
    if (timings_[statement] == Timing::nodes) parts.push_back(set_.rule.parts[statement]);
  }
  const Rule each = Rule::all(std::move(parts));
  if (!at_all_times_) {
    for (int node = 0; node < node_count_; ++node)
      builder.demand(each, at(node).stated, node * controls_);
    return;
  }
  const Rule rule = at_both_ends(each, length(set_.stated));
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

std::array<Vector, 2> GridConstraints::values_over(int step, const Matrix& controls) const {
  const Vector ends = step_ends(settings_, controls.middleCols(step, 2));
  std::array<Vector, 2> values;
  values.fill(Vector::Zero(length(set_.stated)));
  for (int statement = 0; statement < length(timings_); ++statement) {
    const NodeConstraints& late =
        timings_[statement] == Timing::nodes ? at(step + 1) : ending(step);
    for (const int row : set_.rule.parts[statement].rows()) {
      values[0][row] = at(step).stated[row](controls.col(step));
      values[1][row] = late.stated[row](ends);
    }
  }
  return values;
}

Violations GridConstraints::violations(const Matrix& controls) const {
  Violations largest;
  for (int step = 0; step < grid_.steps; ++step) {
    for (const Vector& values : values_over(step, controls)) measure(set_.rule, values, largest);
  }
  return largest;
}

double GridConstraints::violation_between_nodes(const Matrix& controls) const {
  const std::vector<const Rule*> choices = set_.rule.choices();
  std::vector<std::vector<int>> rows;
  rows.reserve(choices.size());
  for (const Rule* choice : choices) rows.push_back(choice->rows());
  double violation = 0;
  for (int step = 0; step < grid_.steps && !choices.empty(); ++step) {
    const auto [before, after] = values_over(step, controls);
    for (int k = 0; k < length(choices); ++k)
      violation = std::max(violation, peak_shortfall(*choices[k], rows[k], before, after));
  }
  return violation;
}

}  // namespace orcon
