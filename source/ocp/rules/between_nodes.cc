// What RuleCheck finds between the nodes, whether or not the rules are enforced there.

#include <algorithm>
#include <functional>
#include <iterator>
#include <set>
#include <utility>

#include "ocp/rules/rule_check.h"

namespace orcon::ocp {
namespace {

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

/// The top of the parabola through three points, or else the middle one. Before the end of a step
/// it need not lie beside the highest.
Eigen::Vector2d peak_through(const Eigen::Vector2d& left, const Eigen::Vector2d& middle,
                             const Eigen::Vector2d& right) {
  const double rise = (middle.y() - left.y()) / (middle.x() - left.x());
  const double fall = (middle.y() - right.y()) / (right.x() - middle.x());
  const double bend = (rise + fall) / (right.x() - left.x());
  const double slope = rise - bend * (middle.x() - left.x());
  const double top = middle.x() + slope / (2 * bend);
  // Just after a jump at the step's start, no parabola fits.
  const bool is_top = (rise > 0 && fall > 0) || (right.x() == 1 && top > middle.x() && top < 1);
  return bend > 0 && is_top ? Eigen::Vector2d(top, middle.y() + slope * slope / (4 * bend))
                            : middle;
}

}  // namespace

double RuleCheck::disjunctions_between_nodes() const {
  double violation = 0;
  Vector before = Vector::Zero(length(constraints_.set().stated));
  Vector after = before;
  for (int statement = 0; statement < length(constraints_.timings()); ++statement) {
    const Timing timing = constraints_.timings()[statement];
    if (timing >= Timing::once) continue;
    for (const Rule* disjunction : constraints_.set().rule.parts[statement].disjunctions()) {
      const std::vector<int> rows = disjunction->rows();
      const RowUses uses = constraints_.rows().uses(*disjunction);
      for (int step = 0; step < constraints_.grid().steps; ++step) {
        std::vector<Instant> ends =
            uses.sensor || uses.time ? inside(step, uses.sensor) : std::vector<Instant>();
        ends.push_back({step, 1, timing != Timing::nodes});
        Instant start{step};
        for (const int row : rows) after[row] = value(row, start);
        for (const Instant& end : ends) {
          for (const int row : rows) before[row] = std::exchange(after[row], value(row, end));
          const double from = std::exchange(start, end).share;
          if (end.share - from < 2.5 * edge_clearance) continue;
          // Between two edges a test on the time holds or fails, by no measure.
          for (const int row : rows) {
            if (!uses.time || !constraints_.rows().uses(row).time ||
                !constraints_.rows().uses(row).is_known())
              continue;
            const double test =
                constraints_.rows().at(row, {step, (from + end.share) / 2}).controls.constant;
            before[row] = after[row] = test > test_rounding ? no_bound : 0;
          }
          violation = std::max(violation, peak_shortfall(*disjunction, rows, before, after));
        }
      }
    }
  }
  return violation;
}

std::vector<Breach> RuleCheck::limits_between_nodes() const {
  std::vector<Limit> limits = constraints_.limits();
  const std::function<void(const Rule&)> add_plain_rows = [&](const Rule& rule) {
    if (rule.row >= 0) return limits.push_back({rule.row, {}});
    if (rule.needed == length(rule.parts))
      std::for_each(rule.parts.begin(), rule.parts.end(), add_plain_rows);
  };
  for (int statement = 0; statement < length(constraints_.timings()); ++statement) {
    if (constraints_.timings()[statement] < Timing::once)
      add_plain_rows(constraints_.set().rule.parts[statement]);
  }
  std::vector<Breach> found;
  for (const Limit& limit : limits) {
    const RowUses& uses = constraints_.rows().uses(limit.stated);
    if (limit.is_soft() || !(uses.sensor || uses.time || !limit.tests.empty())) continue;
    Breach worst;
    for (int step = 0; step < constraints_.grid().steps; ++step) {
      const Breach own = worst_inside(limit, step, false);
      if (own.excess > worst.excess) worst = own;
    }
    if (worst.excess > 0) found.push_back(worst);
  }
  return found;
}

std::vector<Breach> RuleCheck::peaks_inside() const {
  std::vector<Breach> found;
  for (const Limit& limit : constraints_.limits()) {
    if (limit.is_soft() || !constraints_.rows().uses(limit.stated).sensor) continue;
    for (int step = 0; step < constraints_.grid().steps; ++step) {
      std::vector<Eigen::Vector2d> points{{0, value(limit.stated, {step})}};
      for (const Instant& instant : inside(step))
        points.emplace_back(instant.share, value(limit.stated, instant));
      points.emplace_back(1, value(limit.stated, Instant::end_of(step)));
      const auto top = std::max_element(points.begin(), points.end(),
                                        [](const auto& a, const auto& b) { return a.y() < b.y(); });
      const Instant instant{step, top->x()};
      // A bump that rounding has made is none.
      if (top->y() <=
              std::max(points[0].y(), points.back().y()) + allowance(limit.stated, instant) ||
          !constraints_.holds_inside(limit, instant) || !constraints_.is_due(limit, instant))
        continue;
      // At an edge the row has a corner.
      const Eigen::Vector2d peak =
          inside(step, false).empty() ? peak_through(top[-1], *top, top[1]) : *top;
      found.push_back({limit.stated, {step, peak.x()}, peak.y()});
    }
  }
  return found;
}

std::vector<int> RuleCheck::steps_that_hide_peaks() const {
  // An excess that is only reported need not be exact.
  constexpr double tolerated_share_of_excess = 0.1;
  std::vector<int> steps;
  for (const Limit& limit : constraints_.limits()) {
    if (limit.is_soft() || !constraints_.rows().uses(limit.stated).sensor) continue;
    double seen = 0;
    std::vector<double> hidden(constraints_.grid().steps);
    for (int step = 0; step < constraints_.grid().steps; ++step) {
      // What a sensor reads at an edge is only interpolated.
      const std::vector<Instant> edges = inside(step, false);
      const std::vector<Instant> all = inside(step);
      std::vector<Instant> instants{{step}};
      std::set_difference(all.begin(), all.end(), edges.begin(), edges.end(),
                          std::back_inserter(instants));
      instants.push_back(Instant::end_of(step));
      std::vector<Eigen::Vector2d> points;
      for (const Instant& instant : instants) {
        if (!constraints_.is_due(limit, instant)) points.clear();
        if (!constraints_.is_due(limit, instant)) continue;
        points.emplace_back(instant.share, value(limit.stated, instant));
        seen = std::max(seen, points.back().y());
        if (points.size() > 2)
          hidden[step] = std::max(
              hidden[step], peak_through(points.end()[-3], points.end()[-2], points.back()).y());
      }
    }
    const double tolerated =
        seen + std::max(constraints_.scenario().time_tolerance / 4 * range(limit.stated),
                        tolerated_share_of_excess * seen);
    for (int step = 0; step < length(hidden); ++step) {
      if (hidden[step] > tolerated) steps.push_back(step);
    }
  }
  return steps;
}

}  // namespace orcon::ocp
