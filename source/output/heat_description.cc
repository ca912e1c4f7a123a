#include "output/heat_description.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "model/time/schedule.h"
#include "output/field_image.h"
#include "output/heat_charts.h"
#include "output/limit_description.h"
#include "output/network_description.h"
#include "output/recipe_description.h"
#include "output/report.h"
#include "output/switch_description.h"
#include "output/tables.h"
#include "output/temperature_description.h"

namespace orcon::output {
namespace {

/// A time error above this draws a warning.
constexpr double tolerated_time_error = 0.01;

void describe_controls(const Scenario& scenario, const HeatFindings& findings,
                       Description& description) {
  const Matrix controls = findings.course.controls.topRows(length(scenario.controls));
  if (controls.rows() == 0) return;
  const Matrix means =
      (controls.leftCols(scenario.time.steps) + step_ends(scenario.controls, controls)) / 2;
  Vector integrals = Vector::Zero(controls.rows());
  for (int k = 0; k < means.cols(); ++k) integrals += scenario.time.step(k) * means.col(k);
  WordTable table{{"Control", "Least", "Most", "Peak power", "Energy"}};
  for (int k = 0; k < controls.rows(); ++k) {
    const Control& control = scenario.controls[k];
    const double least = controls.row(k).minCoeff();
    const double most = controls.row(k).maxCoeff();
    Json& fields = description.fields["controls"][control.name] = {{"min", least}, {"max", most}};
    table.push_back({control.name, figure(least), figure(most)});
    if (control.region.value.empty() && findings.inflow_per_unit[k] == 0) continue;
    const Simulation* simulation = findings.course.simulation.get();
    const bool is_metered = scenario.body.varies && simulation != nullptr;
    if (control.action == Control::Action::adds_to_temperature) {
      if (simulation == nullptr) continue;
      const double energy = simulation->heat_by_control[k];
      fields["energy"] = energy;
      table.back().insert(table.back().end(), {"", energy_text(energy)});
      continue;
    }
    const double power = is_metered ? simulation->peak_powers[k]
                                    : findings.inflow_per_unit[k] * (most >= -least ? most : least);
    const double energy =
        is_metered ? simulation->heat_by_control[k] : findings.inflow_per_unit[k] * integrals[k];
    fields.update({{"peak_power", power}, {"energy", energy}});
    table.back().insert(table.back().end(),
                        {fmt::format("{:.4g} W", power + 0.0), energy_text(energy)});
  }
  description.tables.push_back(std::move(table));
  description.files.emplace_back("controls.csv",
                                 history_csv(scenario.control_names(), scenario.time, controls));
}

void describe_terms(const Scenario& scenario, const HeatFindings& findings,
                    Description& description) {
  const ObjectiveWeights& weights = scenario.weights;
  const ControlCost cost(scenario, findings.course.controls);
  std::vector<std::pair<std::string, double>> terms;
  if (weights.state > 0) terms.emplace_back("state", findings.tracking.state);
  if (weights.final_state > 0) terms.emplace_back("final", findings.tracking.final_state);
  for (int k = 0; k < length(findings.tracking.sensors); ++k) {
    if (scenario.sensors[k].weight > 0)
      terms.emplace_back("sensor " + scenario.sensors[k].name.value, findings.tracking.sensors[k]);
  }
  if (weights.l2 > 0) terms.emplace_back("L2", cost.l2);
  if (weights.h1 > 0) terms.emplace_back("H1", cost.h1);
  if (weights.time > 0) terms.emplace_back("time", cost.time);
  for (int k = 0; k < length(scenario.controls); ++k) {
    if (!scenario.controls[k].price.is_zero())
      terms.emplace_back("price " + scenario.controls[k].name, findings.prices[k]);
  }
  for (int k = 0; k < length(scenario.controls); ++k) {
    if (scenario.controls[k].switching.start_cost.value > 0)
      terms.emplace_back("starts " + scenario.controls[k].name, findings.start_costs[k]);
  }
  for (int k = 0; k < length(findings.penalties); ++k)
    terms.emplace_back("penalty " + scenario.penalties[k].name, findings.penalties[k]);
  const double whole = findings.tracking.sum() + cost.sum() + findings.prices.lpNorm<1>() +
                       findings.start_costs.sum() + findings.penalties.sum();
  WordTable table{{"Part of the objective", "Value", "Share"}};
  description.fields["terms"] = Json::object();
  for (const auto& [name, value] : terms) {
    description.fields["terms"][name] = value;
    table.push_back({name, figure(value), fmt::format("{:.1f}%", 100 * value / whole)});
  }
  if (whole > 0) description.tables.push_back(std::move(table));
}

void describe_balance(const HeatBalance& heat, const Body& body, Description& description) {
  description.fields["heat"] = {{"from_controls", heat.from_controls},
                                {"from_sources", heat.from_sources},
                                {"stored", heat.stored},
                                {"lost", heat.lost}};
  description.findings.push_back(
      fmt::format("Heaters and sources put in {}. The {} stores {}, and {} {} {}.",
                  energy_text(heat.from_controls + heat.from_sources),
                  body.network.nodes.empty() ? "body" : "system", energy_text(heat.stored),
                  heat.lost < 0 ? "gains" : "loses", energy_text(std::abs(heat.lost)),
                  body.network.nodes.empty() ? "through its boundaries"
                  : heat.lost < 0            ? "from outside"
                                             : "to the outside"));
}

void describe_time_error(const Scenario& scenario, const HeatFindings& findings,
                         Description& description) {
  if (!findings.course.time_error) return;
  const double error = *findings.course.time_error;
  description.fields["time_error"] = error;
  if (scenario.scheme == Scheme::resolved) {
    // The reduced model and the full one may each use up the tolerance.
    const double largest = std::max(error / 2, findings.course.sensor_time_error);
    if (largest > scenario.time_tolerance || error > tolerated_time_error) {
      description.warnings.push_back(fmt::format(
          "the time error is still about {:.1e} with the finest substeps; look for data that are "
          "not bounded or that change very fast, or for a large Time/Tolerance",
          std::max(error, findings.course.sensor_time_error)));
    }
    return;
  }
  const char* remedy = "set Time/Scheme = resolved, or raise Time/Steps";
  if (error > tolerated_time_error) {
    description.warnings.push_back(
        fmt::format("the time error is large: with time resolved, the objective of these controls "
                    "changes by {:.3g}%; {}",
                    100 * error, remedy));
  }
  if (findings.course.sensor_time_error > tolerated_time_error) {
    description.warnings.push_back(
        fmt::format("the time error is large: with time resolved, a temperature changes by {:.3g}% "
                    "of its range; {}",
                    100 * findings.course.sensor_time_error, remedy));
  }
}

/// How far the reduced model can be trusted.
void describe_reduction(const Result& result, const Course* course, Description& description) {
  const ReducedModel* model = course != nullptr ? course->program.model.get() : nullptr;
  Json& fields =
      description.fields["reduction"] = {{"modes", model != nullptr ? model->mode_count() : 0},
                                         {"relative_error", Json()},
                                         {"objective", Json()}};
  if (model == nullptr || !result.feasible()) return;
  const Scenario& scenario = course->program.constraints->scenario();
  fields["objective"] = result.objective;
  if (course->verification) {
    const auto [objective, error, agrees] = *course->verification;
    fields["relative_error"] = error;
    fields["objective"] = objective;
    description.sentences.push_back(fmt::format(
        "The reduced model with {} modes differs from the full simulation by a relative {:.1e}.",
        model->mode_count(), error));
    if (!agrees) {
      description.warnings.push_back(
          fmt::format("the reduced model disagrees with the full simulation by a relative {:.1e}, "
                      "above {}/Tolerance",
                      error, scenario.scheme == Scheme::resolved ? "Time" : "Reduction"));
    }
  } else if (course->has_rough_model) {
    description.warnings.emplace_back(
        "the objective is that of a rough reduced model, which there was no time to refine");
  }
  if (scenario.limits_sensors() && !course->simulation)
    description.warnings.emplace_back(
        "there was no time to check the limits on sensors in the full model");
}

void describe_course(const HeatFindings& findings, bool with_report, Description& description) {
  const RuleCheck check = findings.course.check();
  const Scenario scenario = check.constraints().scenario().as_run(findings.course.controls);
  const RecordedSimulation* simulation = findings.course.simulation.get();
  if (simulation != nullptr) {
    describe_temperatures(scenario, *simulation, findings.dimension, description);
    describe_mesh_error(scenario, findings.course.mesh_error, description);
    description.warnings.insert(description.warnings.end(), simulation->warnings.begin(),
                                simulation->warnings.end());
    if (simulation->balance) describe_balance(*simulation->balance, scenario.body, description);
    if (simulation->network) describe_network(scenario, *simulation->network, description);

    if (!simulation->series.empty())
      description.files.emplace_back("solution.pvd", simulation->series);
  }
  describe_controls(scenario, findings, description);
  describe_recipe(findings, description);
  const std::string timeline = describe_switches(scenario, findings.course.controls, description);
  const std::vector<Plot> limits = describe_limits(check, findings, with_report, description);
  describe_terms(scenario, findings, description);
  describe_time_error(scenario, findings, description);
  if (!with_report) return;
  description.html =
      timeline + html_section("Over time", history_charts(scenario, check, simulation, limits));
  if (simulation != nullptr && simulation->network)
    description.html += network_section(scenario, *simulation);
  if (simulation != nullptr && simulation->picture.dimension > 0) {
    description.html +=
        "<h2>Temperature field</h2>\n" +
        field_svg(
            simulation->picture,
            with_unit("At the end, t = " + scenario.time.text(scenario.time.end()), scenario.body));
  }
  if (scenario.controls.size() == 2 && !scenario.has_levels())
    description.html += html_section("Controls against each other",
                                     {plane_chart(scenario, findings.course.controls)});
}

/// Apart from all that describes a result.
void describe_nearest(const Course& nearest, bool with_report, Description& description) {
  const RuleCheck check = nearest.check();
  const Scenario scenario = check.constraints().scenario().as_run(nearest.controls);
  Description own;
  const std::vector<Plot> limits = describe_limits(check, {{}, nearest, {}, {}}, with_report, own);
  description.fields["nearest"] = {{"limits", own.fields["limits"]}};
  description.tables = std::move(own.tables);
  description.findings.emplace_back(
      "The schedule that comes nearest is in nearest.csv. It is no result, as its limits show:");
  description.files.emplace_back("nearest.csv",
                                 history_csv(scenario.control_names(), scenario.time,
                                             nearest.controls.topRows(length(scenario.controls))));
  if (with_report)
    description.html =
        html_section("The nearest schedule", history_charts(scenario, check, nullptr, limits));
}

}  // namespace

Description describe_heat(const Result& result, const ThermalModel* model, const Course* course,
                          const Course* nearest, bool with_report) {
  Description description;
  description.is_physical = true;
  for (const char* key :
       {"or_violation_between_nodes", "violation_between_nodes", "time_error", "terms"})
    description.fields[key] = Json();
  description.fields["mesh"] = {{"vertices", model != nullptr ? model->vertex_count() : 0},
                                {"cells", model != nullptr ? model->cell_count() : 0}};
  describe_reduction(result, course, description);
  if (!result.feasible() && nearest != nullptr)
    describe_nearest(*nearest, with_report, description);
  if (!result.feasible() || model == nullptr || course == nullptr) return description;
  const GridConstraints& constraints = *course->program.constraints;
  const Scenario& scenario = constraints.scenario();
  const bool has_gains = result.stationarity.kind != Stationarity::none &&
                         (scenario.has_free_durations() ||
                          (has_limits_to_show(constraints) && !scenario.has_levels()));
  describe_course(
      {HeatCosts(scenario).split(result.objective, *course), *course, model->inflow_per_unit(),
       has_gains ? course->program.gains(result) : Matrix(), model->regions().dimension},
      with_report, description);
  return description;
}

}  // namespace orcon::output
