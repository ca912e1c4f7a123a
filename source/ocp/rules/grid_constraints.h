#pragma once

#include <functional>
#include <string>
#include <vector>

#include <array>
#include <map>
#include <set>
#include "ocp/rules/edges.h"
#include "ocp/rules/ground_rows.h"

namespace orcon::ocp {

/// Where a statement or a row is taken.
enum class Timing {
  nodes,
  /// At the start of each step, since nothing in it changes within one.
  steps,
  step_ends,
  /// It is about the whole horizon.
  once,
  /// The statement has been split into limits.
  as_limits
};

/// What is left of a test on the time that should be zero.
inline constexpr double test_rounding = 1e-12;

/// A row that must hold, or is penalised, wherever none of its tests on the time does.
struct Limit {
  int stated = 0;
  std::vector<Rule> tests;
  Timing timing = Timing::nodes;
  /// For a soft one: its number among the soft ones, and the user's penalty that it is part of.
  int excess = -1;
  int penalty = -1;
  double weight = 0;
  /// The steps with a window that holds no node, and its first and last instant.
  std::multimap<int, std::pair<Instant, Instant>> bare_windows = {};
  /// The instants inside steps that a row without sensors needs beside their ends.
  std::vector<Instant> inner = {};

  [[nodiscard]] bool is_soft() const { return excess >= 0; }
};

/// A statement at one instant, or at both ends of a step, where the same alternative must hold.
struct Site {
  int statement = 0;
  std::vector<Instant> instants;
};

/// The times, in steps, at which a statement counts.
struct Stretch {
  double first = 0;
  double last = infinity;
};

/// Says at which instants of a time grid the user's constraints hold. It refers to the scenario.
///
/// A statement with sensors or derived quantities that leaves no choice but by the time is
/// split into *limits*. All others stay rules, which hold at *sites*.
class GridConstraints {
 public:
  /// With `at_all_times`, one alternative of each disjunction holds at both ends of each step.
  GridConstraints(const Scenario& scenario, const TimeGrid& grid, bool at_all_times);
  /// As the user asks for them.
  explicit GridConstraints(const Scenario& scenario)
      : GridConstraints(scenario, scenario.time, scenario.at_all_times) {}

  /// There is a stretch for each statement and then for each rule of a relay. Those rules and the
  /// levels count throughout or never.
  [[nodiscard]] GridConstraints within(std::vector<Stretch> stretches) const;
  /// On the grid of a schedule's durations.
  [[nodiscard]] GridConstraints timed_by(const Matrix& schedule) const;
  /// With terms in the durations, about the schedule that has this grid.
  [[nodiscard]] GridConstraints linearized(std::shared_ptr<const DurationSlopes> slopes) const;
  /// With each stated row allowed to exceed its limit by its margin.
  [[nodiscard]] GridConstraints eased(std::vector<double> margins) const;
  /// With each hard limit that has a positive weight made soft.
  [[nodiscard]] GridConstraints softened(const std::vector<double>& weights) const;

  [[nodiscard]] const Scenario& scenario() const { return scenario_; }
  [[nodiscard]] const ConstraintSet& set() const { return scenario_.constraints; }
  [[nodiscard]] const TimeGrid& grid() const { return grid_; }
  [[nodiscard]] const Grounder& rows() const { return rows_; }
  [[nodiscard]] const Edges& edges() const { return edges_; }
  [[nodiscard]] bool at_all_times() const { return at_all_times_; }
  /// Whether some sensor is held to a limit between the nodes.
  [[nodiscard]] bool holds_sensors_inside() const;
  [[nodiscard]] bool is_eased() const { return !margins_.empty(); }
  [[nodiscard]] double margin(int stated) const { return margins_.empty() ? 0 : margins_[stated]; }
  /// For each statement.
  [[nodiscard]] const std::vector<Timing>& timings() const { return timings_; }
  [[nodiscard]] const std::vector<Limit>& limits() const { return limits_; }
  [[nodiscard]] bool has_disjunctions() const;
  /// Whether one of the stretches has any time in it.
  [[nodiscard]] bool counts(int stretch) const {
    return stretches_.empty() || stretches_[stretch].first <= stretches_[stretch].last;
  }

  /// Each node has the controls, an excess for each soft limit, and then the slacks.
  [[nodiscard]] int visible_count() const { return length(scenario_.controls) + excess_count_; }
  [[nodiscard]] int input_count() const;
  /// Two if some slacks are needed at both ends of a step apart.
  [[nodiscard]] int slack_copies() const { return slack_copies_; }

  /// Whether some rule counts at the lead.
  [[nodiscard]] bool has_lead() const {
    return std::find(has_lead_.begin(), has_lead_.end(), true) != has_lead_.end();
  }

  [[nodiscard]] std::vector<Instant> instants(Timing timing) const;
  /// Those at which it is due.
  [[nodiscard]] std::vector<Instant> instants(const Limit& limit) const;
  [[nodiscard]] bool is_due(const Limit& limit, const Instant& instant) const;
  /// Whether it must hold at an instant inside a step, if it is due. A window that holds no node is
  /// kept throughout.
  [[nodiscard]] bool holds_inside(const Limit& limit, const Instant& instant) const;
  /// A row of a rule at one of its sites. Where a step's ends would miss that a test on the time
  /// fails, it fails at both.
  [[nodiscard]] GroundRow row_at(int stated, const Instant& instant) const;
  /// A soft limit's weight at an instant, times the time that the instant stands for.
  [[nodiscard]] double weight_of(const Limit& limit, const Instant& instant) const;
  void for_each_site(const std::function<void(const Site&)>& visit) const;

  /// Whether a row counts as met there, whatever its value. No control can change what a sensor
  /// reads at t = 0, a control that holds has no rate in the last step, a moving window must
  /// lie within what is known, a phase's rule counts within that phase, and only a rule with a rate
  /// counts at the lead.
  [[nodiscard]] bool is_waived(int stated, const Instant& instant) const;

  /// Takes each row wherever it holds, which may find a fault in the input.
  void validate() const;
  /// One of the visible variables, for a message.
  [[nodiscard]] std::string name_of(int variable) const;

 private:
  [[nodiscard]] Timing timing_of(const RowUses& uses) const;
  [[nodiscard]] bool is_outside_its_phase(int stated, const Instant& instant) const;
  /// Appends the rule's limits; false if it leaves a disjunction.
  bool split(const Rule& rule, Limit pattern, std::vector<Limit>& limits) const;
  /// The instants at which the ends of a step are taken.
  [[nodiscard]] std::array<Instant, 2> ends_of(int step, Timing timing) const;
  /// Whether a row is stricter at this instant than the line between the ends of its step.
  [[nodiscard]] bool bulges(int stated, const Instant& instant) const;
  [[nodiscard]] bool is_in_window(const Limit& limit, const Instant& instant) const;
  void find_inner_instants(Limit& limit) const;
  /// Notes the tests that fail inside a step where its ends do not show it; false if there are
  /// none.
  bool note_hidden_tests(const Rule& rule, Timing timing);
  void add_statement(int statement);
  void add_soft(const ConstraintSet::Soft& statement);
  void soften(Limit& limit, double weight);
  void waive_start(const Rule& rule);
  void note_leads(const Rule& rule);

  const Scenario& scenario_;
  TimeGrid grid_;
  Grounder rows_;
  Edges edges_;
  bool at_all_times_;
  std::vector<Stretch> stretches_;
  std::vector<Timing> timings_;
  std::vector<Limit> limits_;
  int excess_count_ = 0;
  int slack_copies_ = 1;
  /// For each stated row. Soft ones have no statement.
  std::vector<int> statement_of_;
  std::vector<bool> skips_start_;
  std::vector<bool> has_lead_;
  /// A row and a step.
  std::set<std::pair<int, int>> failing_tests_;
  /// May be empty.
  std::vector<double> margins_;
};

/// The same ones, unless the durations are free.
[[nodiscard]] std::shared_ptr<const GridConstraints> timed_by(
    std::shared_ptr<const GridConstraints> constraints, const Matrix& schedule);

}  // namespace orcon::ocp
