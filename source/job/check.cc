#include "job/check.h"

#include <fmt/format.h>

#include "ocp/heat_surrogate.h"

namespace orcon::job {
namespace {

void check_stated(const Job& job, Terminal& terminal) {
  const Structure& structure = job.instance.problem().structure();
  terminal.line(fmt::format(
      "Variables {}, slacks {}, plain rows {}, or-constraints {}. A global proof is {}.",
      job.names.size(), structure.variable_count() - job.instance.finest().visible_count(),
      structure.rows.upper.array().isFinite().count(), structure.pairs.size(),
      is_provable(job.instance.finest()) ? "possible" : "not possible"));
}

void check_heat(const RunContext& context, const Scenario& scenario, Terminal& terminal) {
  HeatMonitor monitor;
  monitor.warning = [&](const std::string& text) { terminal.warning(text); };
  const std::shared_ptr<Plant> plant =
      make_plant(context.job.as_read, context.team, monitor, ThermalModel::Purpose::check);
  const ThermalModel& heat = plant->model;
  if (!context.job.schedule) heat.require_smooth_controls();
  const Regions& regions = heat.regions();
  if (scenario.body.has_mesh())
    terminal.line(fmt::format("The mesh is {}-D, with {} vertices and {} cells before refinement.",
                              regions.dimension, heat.vertex_count(), heat.cell_count()));
  if (regions.are_entities)
    terminal.line("It has no physical groups, so its regions are Gmsh's entity numbers.");
  for (const std::string& line : heat.survey()) terminal.line("  " + line);
  if (const Network& network = scenario.body.network; !network.nodes.empty())
    terminal.line(fmt::format("The network has: nodes {}, links {}, streams {}.",
                              network.nodes.size(), network.links.size(), network.streams.size()));
  for (const Phase& phase : scenario.phases)
    terminal.line(
        fmt::format("  phase {}: {} {}, {} step{}", phase.name.value,
                    phase.is_free() ? "from " + span_text(phase.duration.lower) + " to" : "for",
                    span_text(phase.duration.upper), phase.steps, phase.steps > 1 ? "s" : ""));
  for (int k = 0; k < length(heat.inflow_per_unit()); ++k) {
    const Control& control = scenario.controls[k];
    if (control.action != Control::Action::adds_to_temperature &&
        (!scenario.body.varies || heat.inflow_per_unit()[k] != 0))
      terminal.line(fmt::format("  control {}: {:.4g} W per unit", scenario.controls[k].name,
                                heat.inflow_per_unit()[k]));
  }
  if (!heat.is_linear())
    terminal.line(fmt::format(
        "{}, so a result has no bound and no proof.",
        scenario.has_free_durations() ? "A duration is free" : "The body is nonlinear"));
  const ConstraintSet& set = scenario.constraints;
  terminal.line(fmt::format(
      "At each of {} time nodes: controls {}, plain rows {}, or-constraints {}, slacks {}.",
      scenario.time.nodes(), scenario.stated_controls(),
      length(set.inequalities) + length(set.equalities) - 3 * scenario.free_durations(),
      set.pairs.size(), set.slacks.size()));
}

void check_fit(const RunContext& context, const FitProblem& problem, Terminal& terminal) {
  HeatMonitor monitor;
  monitor.warning = [&](const std::string& text) { terminal.warning(text); };
  for (const Experiment& experiment : problem.experiments) {
    const ThermalModel model(
        std::make_shared<Scenario>(experiment.scenario_with(starts_of(problem.unknowns))),
        context.team, monitor, ThermalModel::Purpose::check);
    terminal.line(fmt::format("The experiment {} has {} steps in {}, on {}.", experiment.name.value,
                              experiment.grid.steps, span_text(experiment.grid.duration),
                              model.size_text()));
  }
}

}  // namespace

void check_job(const RunContext& context) {
  const Job& job = context.job;
  context.terminal.line(job.parameters.text({}, true));
  for (const std::string& account : job.parameters.table_accounts) context.terminal.line(account);
  if (job.fit) {
    check_fit(context, *job.fit, context.terminal);
  } else {
    job.heat ? check_heat(context, *job.heat, context.terminal)
             : check_stated(job, context.terminal);
  }
  context.terminal.line("The input is valid.");
}

}  // namespace orcon::job
