#include "output/violation_description.h"

#include <fmt/format.h>

#include <algorithm>

#include "text/words.h"

namespace orcon::output {
namespace {

/// The first one goes into the headline.
void note_breach(const std::string& breach, std::string warning, Description& description) {
  if (description.breach.empty()) description.breach = breach;
  description.warnings.push_back(std::move(warning));
}

/// What the time tolerance leaves in the rows with sensors.
double uncertainty_of(const RuleCheck& check) {
  const GridConstraints& constraints = check.constraints();
  double uncertainty = 0;
  for (int stated = 0; stated < length(constraints.set().stated); ++stated) {
    if (constraints.rows().uses(stated).any_sensor)
      uncertainty =
          std::max(uncertainty, constraints.scenario().time_tolerance * check.range(stated) +
                                    constraints.margin(stated));
  }
  return uncertainty;
}

void describe_at_nodes(const RuleCheck& check, double worst, bool is_simulation,
                       Description& description) {
  const double tolerance = check.constraints().scenario().feasibility_tolerance;
  if (is_simulation) {
    if (worst <= std::max(tolerance, uncertainty_of(check))) return;
    const std::string what = fmt::format("the constraints by up to {:.3g}", worst);
    return note_breach("breaks " + what, "these controls break " + what, description);
  }
  if (const std::string breach = check.worst_breach(); !breach.empty())
    note_breach(breach, "the schedule still " + breach, description);
  if (check.constraints().is_eased() && worst > tolerance) {
    note_breach(
        fmt::format("passes a limit by {:.3g}", worst),
        fmt::format("the limits can only just be met, if at all: they are passed by {:.3g}, which "
                    "is within the error of the model; lower Time/Tolerance to tell",
                    worst),
        description);
  }
}

void describe_choices(const RuleCheck& check, double at_nodes, Description& description) {
  constexpr double rounding = 1e-9;
  const double between = check.disjunctions_between_nodes();
  description.fields["or_violation_between_nodes"] = between;
  if (between <= at_nodes + rounding * max_norm(check.controls().reshaped()) +
                     (check.constraints().at_all_times() ? uncertainty_of(check) : 0))
    return;
  note_breach(fmt::format("breaks a rule by {:.3g} between the time nodes", between),
              fmt::format("between the time nodes a rule is broken by up to {:.3g}; 'Enforced at = "
                          "all times' rules that out",
                          between),
              description);
}

void describe_excesses(const RuleCheck& check, bool is_simulation, Description& description) {
  const GridConstraints& constraints = check.constraints();
  const TimeGrid& grid = constraints.grid();
  double largest = 0;
  for (const auto& [stated, instant, excess, is_soft] : check.limits_between_nodes()) {
    largest = std::max(largest, excess);
    if (excess <= tolerated_excess(check, stated, instant) + constraints.margin(stated)) continue;
    const std::string row = in_quotes(constraints.set().row_texts[stated].value);
    note_breach(fmt::format("breaks {} by {:.3g} between the time nodes", row, excess),
                fmt::format("between the time nodes {} is broken by up to {:.3g}, at t = {}{}", row,
                            excess, grid.text(instant.time(grid)),
                            constraints.at_all_times() || is_simulation
                                ? ""
                                : "; 'Enforced at = all times' rules that out"),
                description);
  }
  description.fields["violation_between_nodes"] = largest;
}

void warn_of_idle_penalties(const GridConstraints& constraints, Description& description) {
  const TimeGrid& grid = constraints.grid();
  for (const Limit& limit : constraints.limits()) {
    if (!limit.is_soft() || limit.bare_windows.empty()) continue;
    const auto& [first, last] = limit.bare_windows.begin()->second;
    description.warnings.push_back(
        fmt::format("the penalty on {} has no effect from t = {} to {}, since that window holds no "
                    "time node; choose Time/Steps to put one there",
                    in_quotes(constraints.set().row_texts[limit.stated].value),
                    grid.text(first.time(grid)), grid.text(last.time(grid))));
  }
}

}  // namespace

double tolerated_excess(const RuleCheck& check, int stated, const Instant& instant) {
  const GridConstraints& constraints = check.constraints();
  const Scenario& scenario = constraints.scenario();
  const double share =
      constraints.rows().uses(stated).any_sensor ? scenario.time_tolerance : tight_share;
  return std::max(share * check.range(stated) + check.allowance(stated, instant),
                  scenario.feasibility_tolerance);
}

void describe_violations(const RuleCheck& check, bool is_simulation, Description& description) {
  const Violations at_nodes = check.violations();
  describe_at_nodes(check, std::max(at_nodes.of_disjunctions, at_nodes.of_plain_rows),
                    is_simulation, description);
  describe_choices(check, at_nodes.of_disjunctions, description);
  describe_excesses(check, is_simulation, description);
  warn_of_idle_penalties(check.constraints(), description);
}

}  // namespace orcon::output
