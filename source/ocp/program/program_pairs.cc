#include "ocp/program/program_pairs.h"

#include <algorithm>
#include <array>
#include <utility>

namespace orcon::ocp {
namespace {

using Reduced = ConstraintSet::Reduced;
using Sizes = ConstraintSet::Sizes;

/// Among a node's inputs, the first of the slacks that a row uses at an instant.
int first_slack(const GridConstraints& constraints, const Instant& instant) {
  const bool is_late = instant.is_limit && !constraints.at_all_times();
  return constraints.visible_count() +
         (is_late ? (constraints.slack_copies() - 1) * length(constraints.set().slacks) : 0);
}

/// For a statement about steps. The last node begins none, so it has room for the lead's.
int slack_node_of(const Instant& instant, const TimeGrid& grid) {
  return instant.is_lead() ? grid.steps : instant.step;
}

bool are_opposite(const LinearRow& a, const LinearRow& b) {
  const auto opposes = [](const auto& x, const auto& y) {
    return x.first == y.first && x.second == -y.second;
  };
  return a.constant == -b.constant &&
         std::equal(a.coefficients.begin(), a.coefficients.end(), b.coefficients.begin(),
                    b.coefficients.end(), opposes);
}

class PairWriter {
 public:
  PairWriter(const ProgramRows& rows, int width, QuadraticData& data,
             std::vector<RowOrigin>* origins)
      : rows_(rows),
        constraints_(rows.constraints()),
        set_(constraints_.set()),
        grid_(constraints_.grid()),
        width_(width),
        data_(data),
        origins_(origins) {}

  void write() {
    add_node_statements();
    for (const Timing timing : {Timing::steps, Timing::step_ends}) {
      if (constraints_.has_lead()) add_statements(timing, {Instant::lead()});
    }
    for (int step = 0; step < grid_.steps; ++step) {
      add_statements(Timing::steps, {{step}});
      add_statements(Timing::step_ends, {{step}, Instant::end_of(step)});
    }
    add_statements(Timing::once, constraints_.instants(Timing::once));
    add_limits();
    fix_unused_slacks();
  }

 private:
  /// The program's rows for one side of pairs.
  using HalfSpace = std::vector<int>;
  enum class Role { inequality, equation, side };

  /// Adds a row whose variables are the program's, or a bound. It returns the row's index, or -1.
  int add(const LinearRow& row, Role role, int stated) {
    RowOrigin origin{stated, -1, -1, 1, row.constant};
    if (role != Role::side && row.coefficients.size() == 1 &&
        row.coefficients.begin()->first < grid_.nodes() * width_) {
      std::tie(origin.variable, origin.coefficient) = *row.coefficients.begin();
      restrict_variable(data_.variables, origin.variable, origin.coefficient, row.constant,
                        role == Role::equation);
    } else {
      origin.row = data_.add_row(row.constant, role == Role::equation ? 0 : -infinity,
                                 role == Role::side ? infinity : 0);
      for (const auto& [variable, coefficient] : row.coefficients)
        data_.jacobian.emplace_back(origin.row, variable, coefficient);
    }
    if (origins_ == nullptr || stated < 0) return origin.row;
    origins_->push_back(origin);
    if (role == Role::equation)
      origins_->push_back(
          {stated + 1, origin.row, origin.variable, -origin.coefficient, -row.constant});
    return origin.row;
  }

  [[nodiscard]] LinearRow placed(const LinearRow& row) const {
    const int visible = constraints_.visible_count();
    if (visible == width_) return row;
    LinearRow moved{{}, row.constant};
    for (const auto& [variable, coefficient] : row.coefficients) {
      const int node = std::min(variable / visible, grid_.nodes());
      moved.coefficients[variable + node * (width_ - visible)] = coefficient;
    }
    return moved;
  }

  HalfSpace add(const Reduced& reduced, Role role, const Instant& instant, int slack_node) {
    const int slacks = slack_node * width_ + first_slack(constraints_, instant);
    const int own = constraints_.rows().uses(reduced.stated).slack;
    std::vector<LinearRow> all =
        own < 0 ? rows_.rows(reduced.stated, instant) : std::vector<LinearRow>(1);
    HalfSpace side;
    for (LinearRow& row : all) {
      row = placed(row);
      if (own >= 0) row.coefficients[slacks + own] = 1;
      if (reduced.slack >= 0) row.coefficients[slacks + reduced.slack] = -1;
      side.push_back(add(row, role, own < 0 ? reduced.stated : -1));
    }
    return side;
  }

  void pair(const HalfSpace& first, const HalfSpace& second) {
    for (const int g : first) {
      for (const int h : second) data_.pairs.push_back({g, h});
    }
  }

  [[nodiscard]] bool has_slack(const Reduced& row) const {
    return row.slack >= 0 || constraints_.rows().uses(row.stated).slack >= 0;
  }

  /// The indices into one of the set's lists that come from statements with this timing.
  [[nodiscard]] std::vector<int> indices(Timing timing, int Sizes::*list) const {
    std::vector<int> found;
    for (int statement = 0; statement < length(constraints_.timings()); ++statement) {
      if (constraints_.timings()[statement] != timing) continue;
      for (int k = set_.statement_ends[statement].*list;
           k < set_.statement_ends[statement + 1].*list; ++k)
        found.push_back(k);
    }
    return found;
  }

  /// Adds the plain rows and the sides at an instant, and returns the sides.
  std::vector<HalfSpace> add_rows(Timing timing, const Instant& instant, int slack_node) {
    for (const int k : indices(timing, &Sizes::inequalities))
      add(set_.inequalities[k], Role::inequality, instant, slack_node);
    for (const int k : indices(timing, &Sizes::equalities))
      add(set_.equalities[k], Role::equation, instant, slack_node);
    std::vector<HalfSpace> sides(set_.sides.size());
    for (const int k : indices(timing, &Sizes::sides))
      sides[k] = add(set_.sides[k], Role::side, instant, slack_node);
    return sides;
  }

  void add_statements(Timing timing, const std::vector<Instant>& ends) {
    const std::vector<Timing>& timings = constraints_.timings();
    if (std::count(timings.begin(), timings.end(), timing) == 0) return;
    std::vector<std::vector<HalfSpace>> sides;
    sides.reserve(ends.size());
    for (const Instant& end : ends)
      sides.push_back(add_rows(timing, end, slack_node_of(end, grid_)));
    for (const int k : indices(timing, &Sizes::pairs)) {
      for (const std::vector<HalfSpace>& own : sides) {
        for (const std::vector<HalfSpace>& other : sides) {
          if (&own == &other || constraints_.at_all_times())
            pair(own[set_.pairs[k].first], other[set_.pairs[k].second]);
        }
      }
    }
  }

  void add_node_statements() {
    std::vector<HalfSpace> previous;
    for (int node = 0; node < grid_.nodes(); ++node) {
      std::vector<HalfSpace> sides = add_rows(Timing::nodes, Instant::of_node(grid_, node), node);
      const bool covers_step = constraints_.at_all_times() && node > 0;
      if (covers_step) restate_with_slacks(node, previous);
      for (const int k : indices(Timing::nodes, &Sizes::pairs)) {
        const auto [first, second] = set_.pairs[k];
        if (covers_step) {
          pair(previous[first], sides[second]);
          pair(sides[first], previous[second]);
          if (has_slack(set_.sides[first]) || has_slack(set_.sides[second]))
            pair(previous[first], previous[second]);
        }
        pair(sides[first], sides[second]);
      }
      previous = std::move(sides);
    }
  }

  /// Adds the rows of the node before again, with this node's slacks.
  void restate_with_slacks(int node, std::vector<HalfSpace>& previous) {
    for (const int k : indices(Timing::nodes, &Sizes::inequalities)) {
      if (has_slack(set_.inequalities[k]))
        add(set_.inequalities[k], Role::inequality, {node - 1}, node);
    }
    for (const int k : indices(Timing::nodes, &Sizes::sides)) {
      if (has_slack(set_.sides[k])) previous[k] = add(set_.sides[k], Role::side, {node - 1}, node);
    }
  }

  void add_limits() {
    const std::vector<ProgramRows::LimitRows>& limits = rows_.limits();
    for (auto limit = limits.begin(); limit != limits.end(); ++limit) {
      const auto next = std::next(limit);
      const bool is_equation = next != limits.end() && next->stated == limit->stated + 1 &&
                               std::equal(limit->rows.begin(), limit->rows.end(),
                                          next->rows.begin(), next->rows.end(), are_opposite);
      for (const LinearRow& row : limit->rows)
        add(placed(row), is_equation ? Role::equation : Role::inequality,
            limit->is_soft ? -1 : limit->stated);
      if (is_equation) ++limit;
    }
  }

  void fix_unused_slacks() {
    std::vector<bool> is_used(data_.variables.lower.size(), false);
    for (const auto& entry : data_.jacobian) is_used[entry.col()] = true;
    for (int variable = 0; variable < grid_.nodes() * width_; ++variable) {
      const int input = variable % width_;
      if (input >= constraints_.visible_count() && input < constraints_.input_count() &&
          !is_used[variable])
        restrict_variable(data_.variables, variable, 1, 0, true);
    }
  }

  const ProgramRows& rows_;
  const GridConstraints& constraints_;
  const ConstraintSet& set_;
  const TimeGrid& grid_;
  int width_;
  QuadraticData& data_;
  std::vector<RowOrigin>* origins_;
};

}  // namespace

void add_pairs(const ProgramRows& rows, int width, QuadraticData& data,
               std::vector<RowOrigin>* origins) {
  PairWriter(rows, width, data, origins).write();
}

Matrix with_slacks(const ProgramRows& rows, const Vector& visible) {
  const GridConstraints& constraints = rows.constraints();
  const ConstraintSet& set = constraints.set();
  Matrix inputs = Matrix::Zero(constraints.input_count(), constraints.grid().nodes());
  inputs.topRows(constraints.visible_count()) =
      visible.reshaped(constraints.visible_count(), inputs.cols());
  if (set.slacks.empty()) return inputs;
  const Vector all = rows.extended(visible);
  const auto set_least = [&](const Site& site) {
    const Instant& last = site.instants.back();
    const bool is_at_nodes = constraints.timings()[site.statement] == Timing::nodes;
    auto slacks = inputs
                      .col(is_at_nodes ? static_cast<int>(last.position())
                                       : slack_node_of(last, constraints.grid()))
                      .segment(first_slack(constraints, last), length(set.slacks));
    const auto value = [&](int stated) -> double {
      if (const int own = constraints.rows().uses(stated).slack; own >= 0) return slacks[own];
      double largest = -infinity;
      for (const Instant& instant : site.instants) {
        for (const LinearRow& row : rows.rows(stated, instant))
          largest = std::max(largest, row(all));
      }
      return largest == -infinity ? 0 : largest;
    };
    for (int slack = set.statement_ends[site.statement].slacks;
         slack < set.statement_ends[site.statement + 1].slacks; ++slack)
      slacks[slack] = set.slacks[slack].shortfall(value);
  };
  constraints.for_each_site(set_least);
  for (int statement = 0; statement < length(constraints.timings()); ++statement) {
    if (constraints.timings()[statement] == Timing::nodes) set_least({statement, {Instant()}});
  }
  return inputs;
}

}  // namespace orcon::ocp
