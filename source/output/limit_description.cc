#include "output/limit_description.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <limits>

#include "output/heat_charts.h"
#include "text/words.h"

namespace orcon::output {
namespace {

/// A row without sensors is active within this share of its terms.
constexpr double tight_share = 1e-6;
constexpr double limit_height = 130;

/// A row, with what the schedule does to it.
struct ShownLimit {
  Limit limit;
  /// Whether it is one alternative of a choice.
  bool is_alternative = false;
  /// The stretches in which it is tight, or for a soft one broken.
  std::vector<std::array<double, 2>> active = {};
  double excess = 0;
};

std::vector<ShownLimit> limits_to_show(const GridConstraints& constraints) {
  std::vector<ShownLimit> shown;
  const Grounder& rows = constraints.rows();
  for (const Limit& limit : constraints.limits()) {
    if (!rows.uses(limit.stated).is_known()) shown.push_back({limit});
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

void follow(const RuleCheck& check, ShownLimit& shown) {
  const GridConstraints& constraints = check.constraints();
  const TimeGrid& grid = constraints.grid();
  const Limit& limit = shown.limit;
  const double tolerance =
      check.range(limit.stated) * (constraints.rows().uses(limit.stated).any_sensor
                                       ? constraints.scenario().time_tolerance
                                       : tight_share);
  const bool may_lie_inside =
      constraints.at_all_times() && constraints.rows().uses(limit.stated).sensor;
  for (const Instant& instant : constraints.instants(limit)) {
    double value = check.value(limit.stated, instant);
    if (!shown.is_alternative) shown.excess = std::max(shown.excess, value);
    for (const Instant& inner :
         may_lie_inside ? check.inside(instant.step) : std::vector<Instant>()) {
      if (constraints.is_due(limit, inner))
        value = std::max(value, check.value(limit.stated, inner));
    }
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
  if (first == last) return "at " + unit.text(first);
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
        outer.share == 0 && uses.sensor ? check.inside(outer.step) : std::vector<Instant>();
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

void describe_violations(const RuleCheck& check, const HeatFindings& findings,
                         Description& description) {
  const GridConstraints& constraints = check.constraints();
  const Scenario& scenario = constraints.scenario();
  const Violations at_nodes = check.violations();
  const double of_disjunctions = check.disjunctions_between_nodes();
  description.fields["or_violation_between_nodes"] = of_disjunctions;
  // What the time tolerance leaves in the rows with sensors.
  double uncertainty = 0;
  for (int stated = 0; stated < length(constraints.set().stated); ++stated) {
    if (constraints.rows().uses(stated).any_sensor)
      uncertainty = std::max(uncertainty, scenario.time_tolerance * check.range(stated));
  }
  const double worst = std::max(at_nodes.of_disjunctions, at_nodes.of_plain_rows);
  if (findings.is_simulation() && worst > std::max(scenario.feasibility_tolerance, uncertainty)) {
    description.warnings.push_back(
        fmt::format("these controls break the constraints by up to {:.3g}", worst));
  }
  const std::string breach = findings.is_simulation() ? "" : check.worst_breach();
  if (!breach.empty()) description.warnings.push_back("the schedule still " + breach);
  if (of_disjunctions > at_nodes.of_disjunctions +
                            1e-9 * max_norm(findings.course.controls.reshaped()) +
                            (constraints.at_all_times() ? uncertainty : 0)) {
    description.warnings.push_back(
        fmt::format("between the time nodes a rule is broken by up to {:.3g}; 'Enforced at = all "
                    "times' rules that out",
                    of_disjunctions));
  }
  double largest = 0;
  for (const auto& [stated, instant, excess, is_soft] : check.limits_between_nodes()) {
    largest = std::max(largest, excess);
    if (excess <= scenario.time_tolerance * check.range(stated) + check.allowance(stated, instant))
      continue;
    description.warnings.push_back(fmt::format(
        "between the time nodes {} is broken by up to {:.3g}, at t = {:g}{}",
        in_quotes(constraints.set().row_texts[stated].value), excess, instant.time(scenario.time),
        constraints.at_all_times() || findings.is_simulation()
            ? ""
            : "; 'Enforced at = all times' rules that out"));
  }
  description.fields["violation_between_nodes"] = largest;
}

}  // namespace

bool has_limits_to_show(const GridConstraints& constraints) {
  return !limits_to_show(constraints).empty();
}

std::vector<Plot> describe_limits(const RuleCheck& check, const HeatFindings& findings,
                                  bool with_plots, Description& description) {
  const GridConstraints& constraints = check.constraints();
  describe_violations(check, findings, description);
  WordTable table{{"Limit", "Active"}};
  if (findings.is_simulation() || findings.gains.size() > 0)
    table[0].emplace_back(findings.is_simulation() ? "Broken by" : "One unit more gains");
  std::vector<Plot> plots;
  Json& list = description.fields["limits"] = Json::array();
  std::vector<ShownLimit> all = limits_to_show(constraints);
  for (auto shown = all.begin(); shown != all.end(); ++shown) {
    follow(check, *shown);
    if (with_plots) add_to_plots(check, *shown, plots);
    const int stated = shown->limit.stated;
    const Text& text = constraints.set().row_texts[stated];
    const bool has_gain = findings.gains.size() > 0 && !shown->limit.is_soft();
    double gain = has_gain ? findings.gains[stated] : 0;
    // An equation is two rows.
    const bool has_twin = shown + 1 != all.end() && shown[1].limit.stated == stated + 1 &&
                          constraints.set().row_texts[stated + 1].value == text.value;
    if (has_twin) {
      follow(check, shown[1]);
      shown->excess = std::max(shown->excess, shown[1].excess);
      gain = has_gain ? std::abs(gain - findings.gains[stated + 1]) : 0;
    }
    list.push_back({{"constraint", text.value},
                    {"place", text.place.text()},
                    {"soft", shown->limit.is_soft()},
                    {"active", shown->active},
                    {"excess", shown->excess},
                    {"gain", has_gain ? Json(gain) : Json()}});
    const RowUses& uses = constraints.rows().uses(stated);
    if (!shown->active.empty() || uses.any_sensor || uses.rate || uses.horizon) {
      table.push_back({text.value + (shown->limit.is_soft() ? " (soft)" : ""),
                       activity_text(*shown, constraints.grid())});
      if (findings.is_simulation() || has_gain)
        table.back().push_back(fmt::format("{:.4g}", has_gain ? gain : shown->excess));
    }
    if (has_twin) ++shown;
  }
  if (table.size() > 1) description.tables.push_back(std::move(table));
  return plots;
}

}  // namespace orcon::output
