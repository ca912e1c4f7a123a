// The rows of a linear model that state the limits, the relays and the disjunctions.

#include <algorithm>
#include <cmath>
#include <map>

#include "mip/linear/model_writer.h"
#include "mip/relays/domains.h"

namespace orcon::mip {
namespace {

/// A direction without a bound is taken to stay within so many units of its value at the centre.
constexpr double assumed_reach = 30;

class ChoiceWriter {
 public:
  ChoiceWriter(ModelWriter& writer, const RowMatrix& directions, const Vector& centre,
               const Bounds& bounds)
      : writer_(writer),
        program_(*writer.model.program),
        set_(program_.set()),
        domains_(program_),
        directions_(directions),
        centre_(centre),
        variable_of_(directions.rows(), -1),
        levels_(centre.size()) {
    domains_.bounds = bounds;
  }

  void write(const Vector& slopes) {
    const int width = program_.stage_width();
    for (int variable = 0; variable < length(slopes); ++variable) {
      write_variable(variable, slopes[variable]);
      if (domains_.own_directions[variable] >= 0)
        variable_of_[domains_.own_directions[variable]] = variable;
    }
    for (int variable = 0; variable < length(slopes); ++variable) {
      if (domains_.relay_of(variable) >= 0 && levels_[variable].empty())
        write_levels(variable, {ColumnKind::level, variable / width, variable % width});
    }
    for (int direction = 0; direction < directions_.rows(); ++direction) {
      const Range limits{set_.limits.lower[direction], set_.limits.upper[direction]};
      if (variable_of_[direction] < 0 && (limits.lower > -infinity || limits.upper < infinity))
        writer_.add_row(function_of(direction), limits, direction);
    }
    for (const Disjunction& disjunction : program_.disjunctions())
      write_disjunction(disjunction, -1);
    for (const Relay& relay : program_.relays) {
      if (relay.links_steps()) write_rules(relay);
    }
  }

 private:
  /// A range of a relay's variable, and a function that is 1 there and 0 at the other levels.
  struct Level {
    Range range;
    Affine indicator;
  };

  [[nodiscard]] Affine function_of(int direction) const {
    Affine function;
    for (RowMatrix::InnerIterator entry(directions_, direction); entry; ++entry)
      function.terms.emplace_back(entry.index(), entry.value());
    return function;
  }

  /// One with a single level or two values needs no more columns.
  void write_variable(int variable, double slope) {
    const int width = program_.stage_width();
    const std::vector<Range> ranges = domains_.ranges_of(variable);
    const bool has_two_values = ranges.size() == 2 && ranges[0].is_point() && ranges[1].is_point();
    const Range bounds = ranges.empty() ? Range{} : Range{ranges[0].lower, ranges.back().upper};
    const Affine own =
        writer_.add_column({has_two_values ? ColumnKind::level : ColumnKind::continuous,
                            variable / width, variable % width},
                           bounds, slope);
    if (domains_.relay_of(variable) < 0) return;
    if (ranges.size() == 1) levels_[variable] = {{bounds, Affine::of_number(1)}};
    if (!has_two_values) return;
    const double span = bounds.upper - bounds.lower;
    levels_[variable] = {{ranges[0], Affine::of_number(bounds.upper / span).plus(-1 / span, own)},
                         {ranges[1], Affine::of_number(-bounds.lower / span).plus(1 / span, own)}};
  }

  void write_levels(int variable, LinearModel::Column column) {
    Affine sum;
    Affine least;
    Affine most;
    for (const Range& range : domains_.ranges_of(variable)) {
      column.level = range;
      const Affine own = writer_.add_column(column, {0, 1});
      levels_[variable].push_back({range, own});
      sum.add(1, own);
      least.add(range.lower, own);
      most.add(range.upper, own);
    }
    writer_.add_row(sum, {1, 1});
    writer_.order(least, Affine::of_column(variable));
    writer_.order(Affine::of_column(variable), most);
  }

  /// Whether the side holds, if that follows from a relay's level.
  [[nodiscard]] std::optional<Affine> indicator_of(const HalfSpace& side) const {
    const int variable = variable_of_[side.direction];
    if (variable < 0 || levels_[variable].empty()) return std::nullopt;
    Affine sum;
    for (const auto& [range, indicator] : levels_[variable]) {
      const auto [least, most] = std::minmax({side.sign * range.lower, side.sign * range.upper});
      if (most <= side.limit + held_to_rounding) {
        sum.add(1, indicator);
      } else if (least <= side.limit + held_to_rounding) {
        return std::nullopt;
      }
    }
    return sum;
  }

  /// The most that sign times the direction can be.
  double most_of(int direction, double sign, const Affine& function) {
    const Range range = writer_.range_of(function);
    const double most = sign > 0 ? std::min(range.upper, set_.limits.upper[direction])
                                 : -std::max(range.lower, set_.limits.lower[direction]);
    if (most < no_bound) return most;
    writer_.model.is_relaxation = false;
    return sign * directions_.row(direction).dot(centre_) +
           assumed_reach * std::max(1.0, max_norm(centre_));
  }

  /// Whether it only says that a relay keeps to its levels.
  [[nodiscard]] bool is_implied(const Disjunction& disjunction) const {
    const std::vector<int> sides = sides_in(disjunction);
    if (sides.empty()) return false;
    const int direction = set_.sides[sides[0]].direction;
    const int variable = variable_of_[direction];
    if (variable < 0 || levels_[variable].empty() || disjunction.needed > 1 ||
        std::any_of(sides.begin(), sides.end(),
                    [&](int side) { return set_.sides[side].direction != direction; }))
      return false;
    const auto holds = [&](const Alternative& alternative, const Range& range) {
      return alternative.disjunctions.empty() &&
             std::all_of(alternative.sides.begin(), alternative.sides.end(), [&](int number) {
               const HalfSpace& side = set_.sides[number];
               return side.sign * (side.sign > 0 ? range.upper : range.lower) <=
                      side.limit + held_to_rounding;
             });
    };
    return std::all_of(levels_[variable].begin(), levels_[variable].end(), [&](const Level& level) {
      return std::any_of(disjunction.alternatives.begin(), disjunction.alternatives.end(),
                         [&](const Alternative& own) { return holds(own, level.range); });
    });
  }

  /// Whether each alternative is one side that a relay's level decides, or any of several such.
  [[nodiscard]] bool counts_levels(const Disjunction& disjunction) const {
    const auto is_a_level = [&](const Alternative& own) {
      if (own.sides.empty())
        return own.disjunctions.size() == 1 && own.disjunctions[0].needed == 1 &&
               counts_levels(own.disjunctions[0]);
      return own.sides.size() == 1 && own.disjunctions.empty() &&
             indicator_of(set_.sides[own.sides[0]]);
    };
    return std::all_of(disjunction.alternatives.begin(), disjunction.alternatives.end(),
                       is_a_level);
  }

  /// At most the number of its alternatives that hold. Moving windows share their nested ones.
  Affine count_of(const Disjunction& disjunction) {
    Affine sum;
    for (const Alternative& own : disjunction.alternatives) {
      if (!own.sides.empty()) {
        sum.add(1, indicator_of(set_.sides[own.sides[0]]).value_or(Affine()));
        continue;
      }
      const std::vector<int> sides = sides_in(own.disjunctions[0]);
      const auto [any, is_new] = any_of_sides_.try_emplace(sides);
      if (is_new) {
        any->second = writer_.add_column(
            {ColumnKind::dependent, set_.stage_of(set_.sides[sides.back()].direction)}, {0, 1});
        writer_.order(any->second, count_of(own.disjunctions[0]));
      }
      sum.add(1, any->second);
    }
    return sum;
  }

  /// The control that all its sides bound, or -1.
  [[nodiscard]] int control_of(const Alternative& alternative) const {
    std::vector<int> controls;
    for (const int side : sides_in({{alternative}})) {
      const int variable = variable_of_[set_.sides[side].direction];
      controls.push_back(variable < 0 ? -1 : variable % program_.stage_width());
    }
    controls = united(std::move(controls), {});
    return controls.size() == 1 ? controls[0] : -1;
  }

  /// With the column of the alternative that it is nested in, or -1.
  void write_disjunction(const Disjunction& disjunction, int parent) {
    const Affine applies = parent < 0 ? Affine::of_number(1) : Affine::of_column(parent);
    if (is_implied(disjunction)) return;
    Affine sum = Affine().add(-disjunction.needed, applies);
    if (counts_levels(disjunction))
      return writer_.add_row(sum.add(1, count_of(disjunction)), {0, infinity});
    const int first = length(writer_.model.columns);
    writer_.model.choices.push_back({&disjunction, first, parent});
    for (const Alternative& alternative : disjunction.alternatives)
      sum.add(1, writer_.add_column(
                     {ColumnKind::choice, disjunction.stage, control_of(alternative)}, {0, 1}));
    writer_.add_row(sum, {0, 0});
    // The sides of alternatives that exclude each other share a row.
    std::map<std::tuple<int, int, double>, std::vector<std::pair<int, Affine>>> rows;
    for (int k = 0; k < length(disjunction.alternatives); ++k) {
      for (const int side : disjunction.alternatives[k].sides)
        rows[{disjunction.needed == 1 ? 0 : k, set_.sides[side].direction, set_.sides[side].sign}]
            .emplace_back(side, Affine::of_column(first + k));
      for (const Disjunction& inner : disjunction.alternatives[k].disjunctions)
        write_disjunction(inner, first + k);
    }
    for (const auto& [key, sides] : rows) write_sides(sides);
  }

  /// Sides of one direction and sign, each with the choice that enforces it. At most one is taken.
  void write_sides(const std::vector<std::pair<int, Affine>>& sides) {
    const auto [direction, sign, first_limit] = set_.sides[sides[0].first];
    std::map<double, int> by_limit;
    bool are_levels = true;
    for (const auto& [side, taken] : sides) {
      by_limit.emplace(set_.sides[side].limit, side);
      are_levels = are_levels && indicator_of(set_.sides[side]);
    }
    if (are_levels) {
      for (const auto& [limit, widest] : by_limit) {
        Affine any;
        for (const auto& [side, taken] : sides) any.add(set_.sides[side].limit <= limit, taken);
        writer_.order(any, indicator_of(set_.sides[widest]).value_or(Affine()));
      }
      return;
    }
    const Affine function = function_of(direction);
    const double most = most_of(direction, sign, function);
    Affine allowed = Affine::of_number(most);
    for (const auto& [side, taken] : sides)
      allowed.add(std::min(set_.sides[side].limit - most, 0.0), taken);
    writer_.order(Affine().add(sign, function), allowed);
  }

  /// The rows for least times are those of Rajan and Takriti, which no others can tighten.
  void write_rules(const Relay& relay) {
    const int steps = program_.stages() - 1;
    const Affine one = Affine::of_number(1);
    // Off and then on: whether the relay is so in each step, and whether it turns so.
    std::array<std::vector<Affine>, 2> is;
    std::array<std::vector<Affine>, 2> turns;
    Affine switches;
    for (int step = 0; step < steps; ++step) {
      Affine on;
      for (const Level& level : levels_[step * program_.stage_width() + relay.variable])
        on.add(level.range.is_zero() ? 0 : 1, level.indicator);
      const Affine before = step > 0 ? is[1].back() : Affine::of_number(relay.before.is_on ? 1 : 0);
      const Affine start = writer_.add_column({ColumnKind::dependent, step, relay.variable}, {0, 1},
                                              relay.start_cost);
      is[0].push_back(one.plus(-1, on));
      is[1].push_back(on);
      turns[0].push_back(start.plus(-1, on).plus(1, before));
      turns[1].push_back(start);
      writer_.add_row(turns[0].back(), {0, infinity});
      switches.add(1, start).add(1, turns[0].back());
    }
    if (relay.most_switches)
      writer_.add_row(switches, {-infinity, 1.0 * *relay.most_switches - relay.before.switches});
    for (const int side : {0, 1}) {
      const bool is_on = side == 1;
      const bool was_so = relay.before.is_on == is_on;
      const int longest = relay.longest(is_on);
      for (int step = 0; step < steps; ++step) {
        Affine locked = Affine::of_number(was_so && step < relay.before.locked ? 1 : 0);
        for (int first = std::max(step + 1 - longest, 0); first <= step; ++first)
          locked.add(first + relay.least_steps(first, is_on) > step ? 1 : 0, turns[side][first]);
        writer_.order(locked, is[side][step]);
      }
      if (!relay.most[side].empty()) write_most_steps(relay, is_on, is[side], turns[side]);
    }
  }

  /// It is so only in a run that has begun recently enough.
  void write_most_steps(const Relay& relay, bool is_on, const std::vector<Affine>& is,
                        const std::vector<Affine>& turns) {
    const auto lasts = [](int steps, int needed) { return steps < 0 || steps >= needed; };
    for (int step = 0; step < length(is); ++step) {
      if (relay.before.is_on == is_on && lasts(relay.before.left, step + 1)) continue;
      Affine recent;
      for (int first = step; first >= 0; --first) {
        if (lasts(relay.most_steps(first, is_on), step + 1 - first)) recent.add(1, turns[first]);
      }
      writer_.order(is[step], recent);
    }
  }

  ModelWriter& writer_;
  const DisjunctiveQp& program_;
  const DisjunctiveSet& set_;
  Domains domains_;
  const RowMatrix& directions_;
  const Vector& centre_;
  /// The variable that each direction is, or -1.
  std::vector<int> variable_of_;
  /// For each variable. Empty unless it is a relay's.
  std::vector<std::vector<Level>> levels_;
  std::map<std::vector<int>, Affine> any_of_sides_;
};

}  // namespace

void write_choices(ModelWriter& writer, const RowMatrix& directions, const Vector& centre,
                   const Bounds& bounds, const Vector& slopes) {
  ChoiceWriter(writer, directions, centre, bounds).write(slopes);
}

}  // namespace orcon::mip
