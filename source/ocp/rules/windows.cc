// What GridConstraints holds inside steps: windows without a node, and rows that the ends would
// miss.

#include <algorithm>
#include <cmath>

#include "ocp/rules/grid_constraints.h"

namespace orcon::ocp {

std::array<Instant, 2> GridConstraints::ends_of(int step, Timing timing) const {
  return {Instant{step},
          timing == Timing::nodes ? Instant::of_node(grid_, step + 1) : Instant::end_of(step)};
}

bool GridConstraints::bulges(int stated, const Instant& instant) const {
  constexpr double negligible_share = 1e-9;
  const auto [start, end] = ends_of(instant.step, timing_of(rows_.uses(stated)));
  // With all inputs at 0 the row is its constant, and at 1 a change of a coefficient shows too.
  const auto bulge = [&, from = start, to = end](double input) {
    Vector inputs = Vector::Constant(set().first_slack + length(set().slacks), input);
    const auto at = [&](const Instant& own) {
      inputs[0] = own.time(grid_);
      return set().stated[stated](inputs.data());
    };
    const double line = (1 - instant.share) * at(from) + instant.share * at(to);
    return std::pair(at(instant) - line,
                     negligible_share * (std::abs(at(from)) + std::abs(at(to))));
  };
  const auto [of_constant, noise] = bulge(0);
  const auto [of_all, more_noise] = bulge(1);
  return of_constant > noise || std::abs(of_all - of_constant) > noise + more_noise;
}

void GridConstraints::find_inner_instants(Limit& limit) const {
  if (limit.timing == Timing::once) return;
  std::vector<int> rows{limit.stated};
  for (const Rule& test : limit.tests) rows = united(rows, test.rows());
  const std::vector<Instant> edges = edges_.of(rows);
  const RowUses& uses = rows_.uses(limit.stated);
  for (auto first = edges.begin(); first != edges.end();) {
    const int step = first->step;
    const auto is_off = [&](const Instant& edge) {
      return edge.step != step || !is_in_window(limit, edge);
    };
    const auto after = std::find_if(first, edges.end(), is_off);
    if (after == first) {
      ++first;
      continue;
    }
    const auto [start, end] = ends_of(step, limit.timing);
    const bool opens =
        (first != edges.begin() && first[-1].step == step) || !is_in_window(limit, start);
    const bool closes = (after != edges.end() && after->step == step) || !is_in_window(limit, end);
    const bool is_bare = opens && closes;
    if (is_bare) limit.bare_windows.emplace(step, std::pair(*first, after[-1]));
    for (; first != after; ++first) {
      const bool changes = uses.linear_control || uses.time;
      if (!uses.sensor && (is_bare || (at_all_times_ && changes &&
                                       (opens || closes || bulges(limit.stated, *first)))))
        limit.inner.push_back(*first);
    }
  }
}

bool GridConstraints::note_hidden_tests(const Rule& rule, Timing timing) {
  std::vector<int> tests = rule.rows();
  tests.erase(
      std::remove_if(tests.begin(), tests.end(),
                     [&](int row) { return !rows_.uses(row).time || !rows_.uses(row).is_known(); }),
      tests.end());
  const auto fails = [&](int row, const Instant& instant) {
    return std::binary_search(tests.begin(), tests.end(), row)
               ? rows_.at(row, instant).controls.constant > test_rounding
               : true;
  };
  const auto binds = [&](const Instant& instant) {
    return rule.shortfall([&](int row) { return fails(row, instant) ? 1 : 0; }) > 0;
  };
  const std::size_t known = failing_tests_.size();
  for (const Instant& edge : edges_.of(tests)) {
    const auto [start, end] = ends_of(edge.step, timing);
    if (!at_all_times_ && (binds(start) || binds(end) || !binds(edge))) continue;
    for (const int row : tests) {
      if (fails(row, edge) && !(at_all_times_ && (fails(row, start) || fails(row, end))))
        failing_tests_.emplace(row, edge.step);
    }
  }
  return failing_tests_.size() > known;
}

GroundRow GridConstraints::row_at(int stated, const Instant& instant) const {
  return failing_tests_.count({stated, instant.step}) > 0 ? GroundRow{{{}, 1}, {}}
                                                          : rows_.at(stated, instant);
}

bool GridConstraints::holds_sensors_inside() const {
  return at_all_times_ || std::any_of(limits_.begin(), limits_.end(), [&](const Limit& limit) {
           return rows_.uses(limit.stated).any_sensor && !limit.is_soft() &&
                  !limit.bare_windows.empty();
         });
}

bool GridConstraints::holds_inside(const Limit& limit, const Instant& instant) const {
  const auto [first, last] = limit.bare_windows.equal_range(instant.step);
  return at_all_times_ || std::any_of(first, last, [&](const auto& window) {
           return !(instant < window.second.first) && !(window.second.second < instant);
         });
}

}  // namespace orcon::ocp
