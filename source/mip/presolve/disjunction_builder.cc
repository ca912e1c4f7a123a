#include "mip/presolve/disjunction_builder.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <tuple>

#include "core/disjoint_sets.h"
#include "mip/presolve/hull_rows.h"
#include "mip/presolve/idle_limits.h"

namespace orcon::mip {
namespace {

/// A search looks at every alternative of a disjunction, so larger ones are better left as counts.
constexpr int most_merged_alternatives = 128;
/// Each pass can decide more, but what it leaves is still correct.
constexpr int most_passes = 8;

template <typename Counted, typename Visit>
void for_each_interval(Counted& count, const Visit& visit) {
  for (auto& term : count.terms) {
    for (auto& interval : term.box) visit(interval);
    for (auto& inner : term.counts) for_each_interval(inner, visit);
  }
}

/// At least `needed` of the terms, without what is trivial. Nothing if that cannot hold.
std::optional<Conjunction> counted(int needed, std::vector<Conjunction> terms) {
  const auto always = [](const Conjunction& term) {
    return term.box.empty() && term.counts.empty();
  };
  needed -= static_cast<int>(std::count_if(terms.begin(), terms.end(), always));
  terms.erase(std::remove_if(terms.begin(), terms.end(), always), terms.end());
  if (needed <= 0) return Conjunction();
  if (needed > length(terms)) return std::nullopt;
  if (needed < length(terms)) return Conjunction{{}, {{needed, std::move(terms)}}};
  Conjunction all;
  for (Conjunction& term : terms) {
    std::optional<Box> box = intersection(all.box, term.box);
    if (!box) return std::nullopt;
    all.box = std::move(*box);
    std::move(term.counts.begin(), term.counts.end(), std::back_inserter(all.counts));
  }
  return all;
}

void append_signature(const Count& count, std::vector<double>& signature) {
  signature.insert(signature.end(), {1.0 * count.needed, 1.0 * length(count.terms)});
  for (const Conjunction& term : count.terms) {
    signature.insert(signature.end(), {1.0 * length(term.box), 1.0 * length(term.counts)});
    for (const auto& [direction, lower, upper] : term.box)
      signature.insert(signature.end(), {1.0 * direction, lower, upper});
    for (const Count& inner : term.counts) append_signature(inner, signature);
  }
}

/// Multiplies counts out. It remembers its results, since most stages repeat an earlier one.
class Merger {
 public:
  /// Nothing if the counts have too many alternatives together.
  std::optional<Count> merged(std::vector<Count> counts) {
    std::vector<int> directions;
    for (const Count& count : counts)
      for_each_interval(count, [&](const Interval& own) { directions.push_back(own.direction); });
    directions = united(std::move(directions), {});
    std::vector<double> signature;
    for (Count& count : counts) {
      for_each_interval(count, [&](Interval& own) {
        own.direction =
            static_cast<int>(std::lower_bound(directions.begin(), directions.end(), own.direction) -
                             directions.begin());
      });
      append_signature(count, signature);
    }
    const auto [known, is_new] = results_.try_emplace(std::move(signature));
    std::optional<std::vector<Box>>& boxes = known->second;
    if (is_new) boxes = multiplied_out(counts, most_merged_alternatives);
    if (!boxes) return std::nullopt;
    Count count;
    for (const Box& box : *boxes) count.terms.push_back({box, {}});
    for_each_interval(count, [&](Interval& own) { own.direction = directions[own.direction]; });
    return count;
  }

 private:
  std::map<std::vector<double>, std::optional<std::vector<Box>>> results_;
};

/// Numbers the sides of a set as they come up.
class SideTable {
 public:
  SideTable(std::vector<HalfSpace>& sides, const std::vector<int>& new_direction)
      : sides_(sides), new_direction_(new_direction) {}

  void append(const Interval& interval, std::vector<int>& list) {
    for (const double sign : {1.0, -1.0}) {
      const HalfSpace side{new_direction_[interval.direction], sign,
                           sign > 0 ? interval.upper : -interval.lower};
      if (side.limit == infinity) continue;
      const auto [place, is_new] =
          numbers_.try_emplace({side.direction, side.sign, side.limit}, length(sides_));
      if (is_new) sides_.push_back(side);
      list.push_back(place->second);
    }
  }

  Disjunction disjunction_of(const Count& count, int stage) {
    Disjunction disjunction{{}, count.needed, stage};
    for (const Conjunction& term : count.terms) {
      Alternative& alternative = disjunction.alternatives.emplace_back();
      for (const Interval& interval : term.box) append(interval, alternative.sides);
      for (const Count& inner : term.counts)
        alternative.disjunctions.push_back(disjunction_of(inner, stage));
    }
    return disjunction;
  }

 private:
  std::vector<HalfSpace>& sides_;
  const std::vector<int>& new_direction_;
  std::map<std::tuple<int, double, double>, int> numbers_;
};

}  // namespace

DisjunctionBuilder::DisjunctionBuilder(Vector units, int stage_width,
                                       std::vector<int> reading_stages)
    : units_(std::move(units)),
      stage_width_(stage_width),
      reading_stages_(std::move(reading_stages)) {
  for (int variable = 0; variable < length(units_); ++variable) {
    patterns_.push_back({{variable, 1}});
    limits_.push_back({variable});
  }
}

double DisjunctionBuilder::scaled_length(const Pattern& pattern) const {
  double norm = 0;
  for (const auto& [variable, ratio] : pattern) norm = std::hypot(norm, ratio * units_[variable]);
  return norm;
}

Interval DisjunctionBuilder::interval_of(const LinearRow& row) {
  const double leading = row.coefficients.begin()->second;
  Pattern pattern;
  for (const auto& [variable, coefficient] : row.coefficients)
    pattern.emplace_back(variable, coefficient / leading);
  Interval interval{pattern[0].first};
  if (pattern.size() > 1) {
    const auto [place, is_new] = direction_of_pattern_.try_emplace(pattern, length(patterns_));
    interval.direction = place->second;
    if (is_new) {
      patterns_.push_back(pattern);
      limits_.push_back(interval);
    }
  }
  (leading > 0 ? interval.upper : interval.lower) =
      -row.constant / leading / scaled_length(pattern) + 0.0;
  return interval;
}

std::optional<Conjunction> DisjunctionBuilder::term_of(const Rule& rule,
                                                       const std::vector<LinearRow>& rows) {
  if (rule.row >= 0) {
    // What is left of a formula in t that should be zero.
    constexpr double rounding = 1e-12;
    const LinearRow& row = rows[rule.row];
    if (!row.coefficients.empty()) return Conjunction{{interval_of(row)}, {}};
    return row.constant <= rounding ? std::optional(Conjunction()) : std::nullopt;
  }
  std::vector<Conjunction> terms;
  for (const Rule& part : rule.parts) {
    if (std::optional<Conjunction> term = term_of(part, rows)) terms.push_back(std::move(*term));
  }
  return counted(rule.needed, std::move(terms));
}

void DisjunctionBuilder::demand(const Rule& rule, const std::vector<LinearRow>& rows) {
  if (rule.row < 0 && rule.needed == length(rule.parts)) {
    for (const Rule& part : rule.parts) demand(part, rows);
    return;
  }
  std::optional<Conjunction> term = term_of(rule, rows);
  contradictory_ = contradictory_ || !term;
  if (term) demand(std::move(*term));
}

void DisjunctionBuilder::demand(Conjunction term) {
  for (const auto& [direction, lower, upper] : term.box) {
    limits_[direction].narrow(lower, upper);
    contradictory_ = contradictory_ || limits_[direction].is_empty();
  }
  std::move(term.counts.begin(), term.counts.end(), std::back_inserter(counts_));
}

void DisjunctionBuilder::imply(const LinearRow& row, const LinearRow& consequence) {
  implications_.emplace_back(interval_of(row), interval_of(consequence));
}

Interval DisjunctionBuilder::range_of(int direction) const {
  Interval range = limits_[direction];
  if (direction < length(units_)) return range;
  double least = 0;
  double most = 0;
  const double norm = scaled_length(patterns_[direction]);
  for (const auto& [variable, ratio] : patterns_[direction]) {
    const double factor = ratio * units_[variable] / norm;
    const Interval& own = limits_[variable];
    least += factor * (factor > 0 ? own.lower : own.upper);
    most += factor * (factor > 0 ? own.upper : own.lower);
  }
  // These sums are rounded, and must not rule out a point on their edge.
  constexpr double rounding = 1e-12;
  range.lower = std::max(range.lower, least - rounding * (1 + std::abs(least)));
  range.upper = std::min(range.upper, most + rounding * (1 + std::abs(most)));
  return range;
}

std::optional<Conjunction> DisjunctionBuilder::without_decided_parts(
    const Conjunction& term) const {
  std::vector<Conjunction> parts(1);
  for (const Interval& interval : term.box) {
    const Interval range = range_of(interval.direction);
    Interval left = range;
    left.narrow(interval.lower, interval.upper);
    if (left.is_empty()) return std::nullopt;
    if (left.lower == range.lower) left.lower = -infinity;
    if (left.upper == range.upper) left.upper = infinity;
    if (left.lower > -infinity || left.upper < infinity) parts[0].box.push_back(left);
  }
  for (const Count& count : term.counts) {
    std::vector<Conjunction> terms;
    for (const Conjunction& inner : count.terms) {
      if (std::optional<Conjunction> kept = without_decided_parts(inner))
        terms.push_back(std::move(*kept));
    }
    std::optional<Conjunction> rest = counted(count.needed, std::move(terms));
    if (!rest) return std::nullopt;
    parts.push_back(std::move(*rest));
  }
  const int all = length(parts);
  return counted(all, std::move(parts));
}

void DisjunctionBuilder::drop_decided_parts() {
  bool narrowed = true;
  for (int pass = 0; pass < most_passes && std::exchange(narrowed, false); ++pass) {
    for (Count& count : std::exchange(counts_, {})) {
      Conjunction whole;
      whole.counts.push_back(std::move(count));
      std::optional<Conjunction> term = without_decided_parts(whole);
      contradictory_ = contradictory_ || !term;
      if (!term) return;
      narrowed = narrowed || !term->box.empty();
      demand(std::move(*term));
    }
  }
}

int DisjunctionBuilder::stage_of(int direction) const {
  const int last = patterns_[direction].back().first;
  const int reading = last - (length(units_) - length(reading_stages_));
  return reading >= 0 ? reading_stages_[reading] : last / stage_width_;
}

int DisjunctionBuilder::stage_of(const Count& count) const {
  int last = 0;
  for_each_interval(count, [&](const Interval& interval) {
    last = std::max(last, stage_of(interval.direction));
  });
  return last;
}

void DisjunctionBuilder::merge_counts() {
  DisjointSets related(length(counts_));
  std::map<std::pair<int, int>, int> first_user;
  for (int k = 0; k < length(counts_); ++k) {
    const int stage = stage_of(counts_[k]);
    for_each_interval(counts_[k], [&](const Interval& interval) {
      related.join(k, first_user.try_emplace({stage, interval.direction}, k).first->second);
    });
  }
  std::vector<std::vector<Count>> groups(counts_.size());
  for (int k = 0; k < length(counts_); ++k)
    groups[related.root(k)].push_back(std::move(counts_[k]));
  counts_.clear();

  Merger merger;
  for (std::vector<Count>& group : groups) {
    if (group.empty()) continue;
    if (std::optional<Count> all = merger.merged(group)) {
      counts_.push_back(std::move(*all));
      continue;
    }
    for (Count& count : group) counts_.push_back(merger.merged({count}).value_or(count));
  }
}

void DisjunctionBuilder::add_hulls() {
  const int variables = length(units_) - length(reading_stages_);
  for (const Count& count : counts_) {
    for (LinearRow& row : hull_rows(count, limits_, variables, stage_width_)) {
      for (auto& [variable, coefficient] : row.coefficients) coefficient /= units_[variable];
      const Interval hull = interval_of(row);
      limits_[hull.direction].narrow(hull.lower, hull.upper);
      contradictory_ = contradictory_ || limits_[hull.direction].is_empty();
    }
  }
}

DisjunctiveSet DisjunctionBuilder::finish(Hulls hulls, const Hessian* hessian) {
  drop_decided_parts();
  merge_counts();
  drop_decided_parts();
  if (hulls == Hulls::with && !contradictory_) add_hulls();
  if (hessian != nullptr && !reading_stages_.empty() && !contradictory_)
    drop_idle_limits(*hessian, limits_);
  DisjunctiveSet set;
  set.contradictory = contradictory_;

  std::vector<int> used;
  for (const auto& [direction, lower, upper] : limits_) {
    if (lower > -infinity || upper < infinity) used.push_back(direction);
  }
  std::vector<std::pair<int, int>> counts_by_stage;
  for (const Count& count : counts_) {
    for_each_interval(count, [&](const Interval& interval) { used.push_back(interval.direction); });
    counts_by_stage.emplace_back(stage_of(count), length(counts_by_stage));
  }
  std::sort(counts_by_stage.begin(), counts_by_stage.end());
  used = united(std::move(used), {});
  std::stable_sort(used.begin(), used.end(),
                   [&](int a, int b) { return stage_of(a) < stage_of(b); });

  std::vector<int> new_direction(patterns_.size(), -1);
  Triplets entries;
  set.limits = unbounded(length(used));
  set.stage_starts.assign((length(units_) - length(reading_stages_)) / stage_width_ + 1, 0);
  for (int k = 0; k < length(used); ++k) {
    new_direction[used[k]] = k;
    const double norm = scaled_length(patterns_[used[k]]);
    for (const auto& [variable, ratio] : patterns_[used[k]])
      entries.emplace_back(k, variable, ratio * units_[variable] / norm);
    set.limits.lower[k] = limits_[used[k]].lower;
    set.limits.upper[k] = limits_[used[k]].upper;
    ++set.stage_starts[stage_of(used[k]) + 1];
  }
  std::partial_sum(set.stage_starts.begin(), set.stage_starts.end(), set.stage_starts.begin());
  set.directions = row_matrix(length(used), length(units_), entries);

  SideTable table(set.sides, new_direction);
  for (const int direction : used) {
    const Interval& limit = limits_[direction];
    if (limit.lower != limit.upper) table.append(limit, set.logic.enforced);
  }
  for (const auto& [own_stage, count] : counts_by_stage)
    set.logic.disjunctions.push_back(table.disjunction_of(counts_[count], own_stage));
  for (const auto& [premise, consequence] : implications_) {
    if (new_direction[premise.direction] < 0 || new_direction[consequence.direction] < 0) continue;
    std::vector<int> both;
    table.append(premise, both);
    table.append(consequence, both);
    set.logic.implied.resize(set.sides.size(), -1);
    set.logic.implied[both[0]] = both[1];
  }
  return set;
}

}  // namespace orcon::mip
