#include "ocp/rules/rule_check.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <utility>

#include "text/words.h"

namespace orcon::ocp {
namespace {

/// A limit may be passed at a node by this share of its range, and no more than Solver/Tolerance.
constexpr double allowed_share = 5e-5;
/// Of a sensor's values and of the range of all sensors.
constexpr double value_noise = 1e-10;
constexpr double spread_noise = 1e-7;
/// Newton's method leaves less than the linear solves do.
constexpr double newton_noise = 1e-8;

void measure(const Rule& rule, const std::function<double(int)>& value, Violations& violations) {
  if (rule.row < 0 && rule.needed == length(rule.parts)) {
    for (const Rule& part : rule.parts) measure(part, value, violations);
    return;
  }
  double& largest = rule.row < 0 ? violations.of_disjunctions : violations.of_plain_rows;
  largest = std::max(largest, rule.shortfall(value));
}

}  // namespace

double RuleCheck::value(const GroundRow& row) const {
  double sum = row.value(controls_, history_);
  for (const auto& [entry, coefficient] : row.starts) {
    const auto values = controls_.reshaped();
    const double before = entry < controls_.rows()
                              ? constraints_.scenario().controls[entry].switching.before
                              : values[entry - controls_.rows()];
    sum += before == 0 && values[entry] != 0 ? coefficient : 0;
  }
  return sum;
}

double RuleCheck::value(int stated, const Instant& instant) const {
  const double own = value(constraints_.row_at(stated, instant));
  return constraints_.is_waived(stated, instant) ? std::min(own, 0.0) : own;
}

const RuleCheck::Scales& RuleCheck::scales(int stated) const {
  const auto [place, is_new] = scales_.try_emplace(stated);
  Scales& found = place->second;
  if (!is_new) return found;
  const Grounder& rows = constraints_.rows();
  const RowUses& uses = rows.uses(stated);
  const std::vector<Instant> instants =
      constraints_.instants(uses.horizon ? Timing::once : Timing::nodes);
  if (!uses.any_sensor) {
    const Vector sizes = controls_.cwiseAbs().rowwise().maxCoeff();
    const LinearRow row =
        rows.at(stated,
                uses.past || uses.window > 0 ? instants.back() : instants[instants.size() / 2])
            .controls;
    found.range = uses.starts ? 1 : 0;
    for (const auto& [entry, coefficient] : row.coefficients)
      found.range += std::abs(coefficient) * sizes[entry % sizes.size()];
    return found;
  }
  if (ranges_.size() == 0) {
    const auto [least, most] = history_.extremes();
    ranges_ = most - least;
  }
  const std::vector<Sensor>& sensors = constraints_.scenario().sensors;
  double of_temperatures = 0;
  for (int k = 0; k < length(sensors); ++k) {
    if (sensors[k].quantity == Sensor::Quantity::temperature)
      of_temperatures = std::max(of_temperatures, ranges_[k]);
  }
  const auto range_of_its_kind = [&](int sensor) {
    return sensors[sensor].quantity == Sensor::Quantity::temperature ? of_temperatures
                                                                     : ranges_[sensor];
  };
  const double of_spread = constraints_.scenario().body.varies ? newton_noise : spread_noise;
  double low = infinity;
  double high = -infinity;
  double size = 0;
  for (const Instant& instant : instants) {
    const GroundRow row{{}, rows.at(stated, instant).sensors};
    Scales own;
    for (const auto& [reading, coefficient] : row.sensors) {
      own.range += std::abs(coefficient) * ranges_[reading.second];
      size = std::max(size, std::abs(coefficient * history_.at(reading.second, reading.first)));
      own.noise += std::abs(coefficient) *
                   (value_noise * std::abs(history_.at(reading.second, reading.first)) +
                    of_spread * range_of_its_kind(reading.second));
    }
    found = {std::max(found.range, own.range), std::max(found.noise, own.noise)};
    low = std::min(low, value(row));
    high = std::max(high, value(row));
  }
  // Rates and differences vary less than their terms.
  if (instants.size() > 1) found.range = std::min(found.range, high - low);
  found.range = std::max(found.range, least_share_of_size * size);
  return found;
}

double RuleCheck::reach(int stated) const {
  double nearest = -infinity;
  for (const Instant& instant : constraints_.instants(
           constraints_.rows().uses(stated).horizon ? Timing::once : Timing::nodes))
    nearest = std::max(nearest, value(constraints_.rows().at(stated, instant)));
  return std::max(range(stated), std::abs(nearest));
}

double RuleCheck::allowance(int stated, const Instant& instant) const {
  const Scenario& scenario = constraints_.scenario();
  if (const RowUses& uses = constraints_.rows().uses(stated); !uses.any_sensor)
    return std::max(scenario.feasibility_tolerance,
                    uses.is_approximate ? newton_noise * range(stated) : 0);
  const auto [size, noise] = scales(stated);
  const double at_nodes =
      std::max({std::min(allowed_share * size, scenario.feasibility_tolerance),
                noise + std::numeric_limits<double>::min(), constraints_.margin(stated) / 2});
  // The other half is for the peaks that lie between the history's positions.
  return instant.is_inside() ? std::max(at_nodes, scenario.time_tolerance / 2 * size) : at_nodes;
}

std::vector<Instant> RuleCheck::inside(int step, bool with_history) const {
  std::vector<Instant> instants = constraints_.edges().in_step(step);
  const int edges = length(instants);
  const std::vector<double>& positions = history_.positions;
  for (auto position = std::upper_bound(positions.begin(), positions.end(), step);
       with_history && position != positions.end() && *position < step + 1; ++position)
    instants.push_back({step, *position - step});
  std::inplace_merge(instants.begin(), instants.begin() + edges, instants.end());
  return instants;
}

Violations RuleCheck::violations() const {
  Violations largest;
  constraints_.for_each_site([&](const Site& site) {
    for (const Instant& instant : site.instants)
      measure(
          constraints_.set().rule.parts[site.statement],
          [&](int row) { return value(row, instant); }, largest);
  });
  for (const Limit& limit : constraints_.limits()) {
    if (limit.is_soft()) continue;
    for (const Instant& instant : constraints_.instants(limit))
      largest.of_plain_rows = std::max(largest.of_plain_rows, value(limit.stated, instant));
  }
  return largest;
}

Breach RuleCheck::worst_inside(const Limit& limit, int step, bool enforced) const {
  Breach worst{limit.stated, {}, 0};
  for (const Instant& instant : inside(step, constraints_.rows().uses(limit.stated).sensor)) {
    if (enforced && !constraints_.holds_inside(limit, instant)) continue;
    const double own = enforced ? excess(limit.stated, instant) : value(limit.stated, instant);
    if (own > worst.excess && constraints_.is_due(limit, instant))
      worst = {limit.stated, instant, own};
  }
  return worst;
}

void RuleCheck::add_worst_inside(const Limit& limit, int step, double share,
                                 std::vector<Breach>& found) const {
  if (limit.is_soft() || !constraints_.rows().uses(limit.stated).sensor) return;
  const Breach worst = worst_inside(limit, step, true);
  if (worst.excess > share * allowance(limit.stated, worst.instant) && worst.instant.is_inside())
    found.push_back(worst);
}

void RuleCheck::add_breaches(const Site& site, double share, std::vector<Breach>& found) const {
  const Rule& rule = constraints_.set().rule.parts[site.statement];
  std::map<int, std::vector<Breach>> by_row;
  for (const int row : rule.rows()) {
    for (const Instant& instant : site.instants) {
      const double own = excess(row, instant);
      if (own >
          (constraints_.rows().uses(row).is_approximate ? share : 1) * allowance(row, instant))
        by_row[row].push_back({row, instant, own});
    }
    if (site.instants.size() > 1)
      add_worst_inside({row, {}}, site.instants[0].step, share, by_row[row]);
  }
  const auto is_broken = [&](int row) { return by_row[row].empty() ? 0 : 1; };
  const std::function<void(const Rule&)> collect = [&](const Rule& part) {
    if (part.shortfall(is_broken) <= 0) return;
    for (const Rule& inner : part.parts) collect(inner);
    if (part.row >= 0 && constraints_.rows().uses(part.row).is_approximate)
      found.insert(found.end(), by_row[part.row].begin(), by_row[part.row].end());
  };
  collect(rule);
}

std::vector<Breach> RuleCheck::breaches(double share) const {
  std::vector<Breach> found;
  for (const Limit& limit : constraints_.limits()) {
    if (!constraints_.rows().uses(limit.stated).is_approximate) continue;
    for (const Instant& instant : constraints_.instants(limit)) {
      const double own = excess(limit.stated, instant);
      if (own > share * allowance(limit.stated, instant))
        found.push_back({limit.stated, instant, own, limit.is_soft()});
    }
    for (int step = 0; step < constraints_.grid().steps; ++step) {
      if (constraints_.at_all_times() || limit.bare_windows.count(step) > 0)
        add_worst_inside(limit, step, share, found);
    }
  }
  std::vector<bool> is_approximate;
  for (const Rule& statement : constraints_.set().rule.parts)
    is_approximate.push_back(constraints_.rows().uses(statement).is_approximate);
  constraints_.for_each_site([&](const Site& site) {
    if (is_approximate[site.statement]) add_breaches(site, share, found);
  });
  return found;
}

std::vector<Breach> RuleCheck::hard_breaches() const {
  std::vector<Breach> found = breaches(1);
  const auto is_soft = [](const Breach& breach) { return breach.is_soft; };
  found.erase(std::remove_if(found.begin(), found.end(), is_soft), found.end());
  return found;
}

double RuleCheck::relative_violation() const {
  double largest = 0;
  for (const Breach& breach : hard_breaches())
    largest = std::max(largest, std::min(breach.excess / range(breach.stated), no_bound));
  return largest;
}

std::string RuleCheck::worst_breach() const {
  // The solvers keep rows without sensors to this share of their terms.
  constexpr double solver_error = 1e-6;
  std::vector<Breach> found = hard_breaches();
  for (const Limit& limit : constraints_.limits()) {
    if (limit.is_soft() || constraints_.rows().uses(limit.stated).any_sensor) continue;
    for (const Instant& instant : constraints_.instants(limit)) {
      const double own = value(limit.stated, instant);
      if (own > allowance(limit.stated, instant) + solver_error * range(limit.stated))
        found.push_back({limit.stated, instant, own});
    }
  }
  if (found.empty()) return "";
  const Breach& worst =
      *std::max_element(found.begin(), found.end(), [&](const Breach& a, const Breach& b) {
        return a.stated == b.stated ? a.excess < b.excess
                                    : a.excess * range(b.stated) < b.excess * range(a.stated);
      });
  const RowUses& uses = constraints_.rows().uses(worst.stated);
  const TimeGrid& grid = constraints_.grid();
  return fmt::format(
      "breaks {} by {:.3g}{}", in_quotes(constraints_.set().row_texts[worst.stated].value),
      value(worst.stated, worst.instant),
      uses.horizon && !uses.sensor ? "" : " at t = " + grid.text(worst.instant.time(grid)));
}

std::string RuleCheck::broken_count() const {
  const ConstraintSet& set = constraints_.set();
  const Grounder& rows = constraints_.rows();
  std::vector<bool> counts;
  for (const Rule& rule : set.rule.parts) counts.push_back(rows.uses(rule).starts);
  std::string text;
  constraints_.for_each_site([&](const Site& site) {
    const Instant& instant = site.instants.back();
    // The sensors have a check of their own.
    const auto is_broken = [&](int row) {
      return !rows.uses(row).any_sensor && value(row, instant) > allowance(row, instant) ? 1 : 0;
    };
    if (text.empty() && counts[site.statement] &&
        set.rule.parts[site.statement].shortfall(is_broken) > 0)
      text = "breaks " + in_quotes(set.statement_texts[site.statement].value) +
             " at t = " + constraints_.grid().text(instant.time(constraints_.grid()));
  });
  return text;
}

bool RuleCheck::differs_from(const RuleCheck& other) const {
  const std::vector<Breach> binding = other.breaches(-1);
  return std::any_of(binding.begin(), binding.end(), [&](const Breach& row) {
    return std::abs(value(row.stated, row.instant) - other.value(row.stated, row.instant)) >
           constraints_.scenario().time_tolerance * range(row.stated) +
               allowance(row.stated, row.instant);
  });
}

Vector RuleCheck::penalties() const {
  Vector costs = Vector::Zero(length(constraints_.scenario().penalties));
  for (const Limit& limit : constraints_.limits()) {
    if (!limit.is_soft()) continue;
    for (const Instant& instant : constraints_.instants(limit)) {
      costs[limit.penalty] += constraints_.weight_of(limit, instant) / 2 *
                              std::pow(std::max(value(limit.stated, instant), 0.0), 2);
    }
  }
  return costs;
}

double RuleCheck::negligible_penalty() const {
  double sum = 0;
  for (const Limit& limit : constraints_.limits()) {
    if (limit.is_soft() && constraints_.rows().uses(limit.stated).any_sensor)
      sum += limit.weight / 2 * constraints_.grid().duration *
             std::pow(allowance(limit.stated, {}), 2);
  }
  return sum;
}

}  // namespace orcon::ocp
