#include "output/limit_description.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "output/heat_charts.h"
#include "output/violation_description.h"
#include "text/words.h"

namespace orcon::output {
namespace {

constexpr double limit_height = 130;

/// A row, with what the schedule does to it.
struct ShownLimit {
  Limit limit;
  /// Whether it is one alternative of a choice.
  bool is_alternative = false;
  /// The stretches in which it is tight, or for a soft one broken.
  std::vector<std::array<double, 2>> active = {};
  double excess = 0;
  /// Whether that is more than the models can tell apart.
  bool is_broken = false;
};

std::vector<ShownLimit> limits_to_show(const GridConstraints& constraints) {
  std::vector<ShownLimit> shown;
  const Grounder& rows = constraints.rows();
  for (const Limit& limit : constraints.limits()) {
    if (!rows.uses(limit.stated).is_known() &&
        !constraints.scenario().is_duration_row(limit.stated))
      shown.push_back({limit});
  }
  for (int statement = 0; statement < constraints.set().listed; ++statement) {
    const Timing timing = constraints.timings()[statement];
    if (timing == Timing::as_limits) continue;
    const Rule& rule = constraints.set().rule.parts[statement];
    std::vector<int> alternatives;
    for (const Rule* choice : rule.disjunctions())
      alternatives = united(alternatives, choice->rows());
    for (const int stated : rule.rows()) {
      const bool is_alternative =
          std::binary_search(alternatives.begin(), alternatives.end(), stated);
      const RowUses& uses = rows.uses(stated);
      const LinearRow row = rows.at(stated, {}).controls;
      const bool is_zero = !uses.time && row.coefficients.size() == 1 && row.constant == 0;
      if (uses.any_sensor || !(is_alternative || is_zero || uses.is_known()))
        shown.push_back({{stated, {}, timing}, is_alternative});
    }
  }
  std::stable_sort(shown.begin(), shown.end(), [](const ShownLimit& a, const ShownLimit& b) {
    return a.limit.stated < b.limit.stated;
  });
  return shown;
}

/// Those at which it is due, with the ones inside steps if it changes there.
std::vector<Instant> followed_instants(const RuleCheck& check, const Limit& limit) {
  const GridConstraints& constraints = check.constraints();
  const RowUses& uses = constraints.rows().uses(limit.stated);
  std::vector<Instant> instants = constraints.instants(limit);
  if (limit.is_soft() || limit.timing == Timing::once || !(uses.sensor || uses.time))
    return instants;
  for (int step = 0; step < constraints.grid().steps; ++step) {
    for (const Instant& inner : check.inside(step, uses.sensor)) {
      if (constraints.is_due(limit, inner)) instants.push_back(inner);
    }
  }
  std::sort(instants.begin(), instants.end());
  return instants;
}

void follow(const RuleCheck& check, ShownLimit& shown) {
  const GridConstraints& constraints = check.constraints();
  const TimeGrid& grid = constraints.grid();
  const Limit& limit = shown.limit;
  const double tolerance =
      2 * constraints.margin(limit.stated) +
      check.range(limit.stated) * (constraints.rows().uses(limit.stated).any_sensor
                                       ? constraints.scenario().time_tolerance
                                       : tight_share);
  for (const Instant& instant : followed_instants(check, limit)) {
    const double value = check.value(limit.stated, instant);
    const bool is_broken =
        !shown.is_alternative && value > tolerated_excess(check, limit.stated, instant);
    // Between the nodes it counts where it is enforced, or else broken.
    if (instant.is_inside() && !is_broken && !constraints.holds_inside(limit, instant)) continue;
    if (!shown.is_alternative && (is_broken || !instant.is_inside()))
      shown.excess = std::max(shown.excess, value);
    shown.is_broken = shown.is_broken || (is_broken && !limit.is_soft());
    if (limit.is_soft() ? value <= 0
                        : value < -tolerance || (shown.is_alternative && value > tolerance))
      continue;
    const double from = grid.time(instant.position());
    if (shown.active.empty() || shown.active.back()[1] < from - 1.5 * grid.step(instant.step))
      shown.active.push_back({from, from});
    shown.active.back()[1] = limit.timing == Timing::steps ? grid.time(instant.step + 1) : from;
  }
}

std::string activity_text(const ShownLimit& shown, const TimeGrid& grid) {
  if (shown.active.empty()) return "never";
  if (shown.limit.timing == Timing::once) return "yes";
  const TimeUnit unit(grid.duration);
  const double first = shown.active[0][0];
  const double last = shown.active.back()[1];
  if (unit.text(first) == unit.text(last)) return "at " + unit.text(first);
  return fmt::format("{}{:.4g} to {}", shown.active.size() > 1 ? "at times, " : "",
                     first / unit.seconds, unit.text(last));
}

/// The part of a row in the unknowns, turned so that some term is positive, and the limit on it.
std::array<Curve, 2> curves_of(const RuleCheck& check, const Limit& limit) {
  const GridConstraints& constraints = check.constraints();
  const RowUses& uses = constraints.rows().uses(limit.stated);
  const TimeUnit unit(constraints.grid().duration);
  std::array curves{
      Curve{"", {}, {}, Curve::Style::line, 0},
      Curve{limit.is_soft() ? "soft limit" : "limit", {}, {}, Curve::Style::dashed, 1}};
  for (const Instant& outer : constraints.instants(uses.rate ? Timing::step_ends : Timing::nodes)) {
    std::vector<Instant> instants =
        outer.share == 0 ? check.inside(outer.step, uses.sensor) : std::vector<Instant>();
    instants.insert(instants.begin(), outer);
    for (const Instant& instant : instants) {
      const GroundRow row = constraints.rows().at(limit.stated, instant);
      const auto is_positive = [](const auto& term) { return term.second > 0; };
      const auto is_latest_positive = [&](const auto& terms) {
        return uses.rate ? !terms.empty() && is_positive(*terms.rbegin())
                         : std::any_of(terms.begin(), terms.end(), is_positive);
      };
      const double sign = (row.sensors.empty() ? is_latest_positive(row.controls.coefficients)
                                               : is_latest_positive(row.sensors))
                              ? 1
                              : -1;
      const bool is_due = constraints.is_due(limit, instant);
      for (Curve& curve : curves)
        curve.x.push_back(instant.time(constraints.grid()) / unit.seconds);
      curves[0].y.push_back(sign * (check.value(row) - row.controls.constant));
      curves[1].y.push_back(is_due ? -sign * row.controls.constant
                                   : std::numeric_limits<double>::quiet_NaN());
    }
  }
  return curves;
}

/// Limits on the same quantity share a plot.
void add_to_plots(const RuleCheck& check, const ShownLimit& shown, std::vector<Plot>& plots) {
  const GridConstraints& constraints = check.constraints();
  const RowUses& uses = constraints.rows().uses(shown.limit.stated);
  if (!uses.sensor && !uses.rate) return;
  const std::array<Curve, 2> curves = curves_of(check, shown.limit);
  const Vector values = to_vector(curves[0].y);
  const std::string& text = constraints.set().row_texts[shown.limit.stated].value;
  auto plot = std::find_if(plots.begin(), plots.end(), [&](const Plot& other) {
    return other.curves[0].y.size() == curves[0].y.size() &&
           to_vector(other.curves[0].y).isApprox(values);
  });
  if (plot == plots.end()) {
    plot = plots.insert(plots.end(), {text, "", "", {curves[0], curves[1]}, {}, "active"});
    plot->height = limit_height;
  } else {
    if (plot->title != text) plot->title += ";  " + text;
    plot->curves.push_back(curves[1]);
    if (curves[1].label == plot->curves[1].label) plot->curves.back().label.clear();
  }
  const double seconds = TimeUnit(constraints.grid().duration).seconds;
  const double margin =
      shown.limit.timing == Timing::steps ? 0 : constraints.grid().shortest_step() / 2;
  for (const auto& [from, to] : shown.active)
    plot->bands.emplace_back(std::max(from - margin, constraints.grid().start) / seconds,
                             std::min(to + margin, constraints.grid().end()) / seconds);
}

}  // namespace

std::string row_title(const Scenario& scenario, int stated) {
  const Phase* phase = scenario.phase_of(stated);
  return scenario.constraints.row_texts[stated].value +
         (phase != nullptr ? " (" + phase->name.value + ")" : "");
}

bool has_limits_to_show(const GridConstraints& constraints) {
  return !limits_to_show(constraints).empty();
}

std::vector<Plot> describe_limits(const RuleCheck& check, const HeatFindings& findings,
                                  bool with_plots, Description& description) {
  const GridConstraints& constraints = check.constraints();
  describe_violations(check, findings.is_simulation(), description);
  WordTable table{{"Limit", "Active"}};
  // Multipliers say nothing about what other levels would gain.
  const bool has_gains = findings.gains.size() > 0 && !constraints.scenario().has_levels();
  if (findings.is_simulation() || has_gains)
    table[0].emplace_back(findings.is_simulation() ? "Broken by" : "One unit more gains");
  std::vector<Plot> plots;
  Json& list = description.fields["limits"] = Json::array();
  std::vector<ShownLimit> all = limits_to_show(constraints);
  for (auto shown = all.begin(); shown != all.end(); ++shown) {
    follow(check, *shown);
    const int stated = shown->limit.stated;
    // That a control is constant is its shape, and no limit to look at.
    const bool is_shape =
        !shown->limit.is_soft() &&
        stated >= constraints.set().statement_ends[constraints.set().listed].stated;
    if (with_plots && !is_shape) add_to_plots(check, *shown, plots);
    const Text& text = constraints.set().row_texts[stated];
    const bool has_gain = has_gains && !shown->limit.is_soft();
    // The bounds of a control may have stood in for its move limits.
    const bool is_idle = shown->active.empty() && constraints.scenario().has_free_durations();
    double gain = has_gain && !is_idle ? findings.gains(stated, 0) : 0;
    // An equation is two rows.
    const bool has_twin =
        shown + 1 != all.end() && shown[1].limit.stated == stated + 1 &&
        row_title(constraints.scenario(), stated + 1) == row_title(constraints.scenario(), stated);
    if (has_twin) {
      follow(check, shown[1]);
      shown->excess = std::max(shown->excess, shown[1].excess);
      shown->is_broken = shown->is_broken || shown[1].is_broken;
      gain = has_gain ? std::abs(gain - findings.gains(stated + 1, 0)) : 0;
    }
    list.push_back({{"constraint", text.value},
                    {"place", text.place.text()},
                    {"soft", shown->limit.is_soft()},
                    {"active", shown->active},
                    {"excess", shown->excess},
                    {"gain", has_gain ? Json(gain) : Json()}});
    if (const Phase* phase = constraints.scenario().phase_of(stated))
      list.back()["phase"] = phase->name.value;
    const RowUses& uses = constraints.rows().uses(stated);
    if (is_shape ? shown->is_broken
                 : !shown->active.empty() || uses.any_sensor || uses.rate || uses.horizon) {
      table.push_back(
          {row_title(constraints.scenario(), stated) + (shown->limit.is_soft() ? " (soft)" : ""),
           activity_text(*shown, constraints.grid()) +
               (shown->is_broken && !findings.is_simulation()
                    ? fmt::format(", broken by {:.3g}", shown->excess)
                    : "")});
      if (findings.is_simulation() || has_gain)
        table.back().push_back(fmt::format("{:.4g}", has_gain ? gain : shown->excess));
    }
    if (has_twin) ++shown;
  }
  if (table.size() > 1) description.tables.push_back(std::move(table));
  return plots;
}

}  // namespace orcon::output
