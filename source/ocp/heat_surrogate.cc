#include "ocp/heat_surrogate.h"

#include <fmt/format.h>

#include "model/simulation/changes.h"
#include "model/time/schedule.h"
#include "ocp/program/hierarchy.h"
#include "ocp/rules/timeline.h"
#include "parallel/memory.h"

namespace orcon::ocp {
namespace {

void require_program_memory(const Scenario& scenario, int modes, bool with_ipopt, double memory) {
  require_memory(program_memory(scenario, modes, with_ipopt), memory,
                 fmt::format("{} steps", scenario.time.steps), scenario.steps_place,
                 "Use fewer steps or a larger Reduction/Tolerance.");
}

void measure_violations(const Course& course, Plan& plan) {
  const Violations violations = course.check().violations();
  plan.or_violation = violations.of_disjunctions;
  plan.constraint_violation = violations.of_plain_rows;
}

}  // namespace

Watch watch_for(const Course& course) {
  Watch watch;
  if (course.program.constraints->scenario().limits_sensors()) {
    watch.coarse_steps = [&](const SensorHistory& history) {
      return RuleCheck(*course.program.constraints, course.controls, history)
          .steps_that_hide_peaks();
    };
  }
  return watch;
}

std::shared_ptr<Plant> make_plant(const std::shared_ptr<const Scenario>& scenario,
                                  const MpiTeam& team, HeatMonitor monitor,
                                  ThermalModel::Purpose purpose) {
  require_program_memory(*scenario, length(scenario->controls), false, memory_per_rank(team));
  GridConstraints(*scenario).validate();
  return std::make_shared<Plant>(scenario, team, std::move(monitor), purpose);
}

HeatSurrogate::HeatSurrogate(Plant& plant, HeatTask task)
    : plant_(plant),
      scenario_(plant.model.scenario()),
      team_(plant.model.team()),
      task_(std::move(task)) {
  program_.constraints = std::make_shared<GridConstraints>(scenario_);
}

void HeatSurrogate::require_memory_for(int modes) const {
  require_program_memory(scenario_, modes, !task_.searches, plant_.model.memory());
}

Matrix HeatSurrogate::controls_of(const Vector& x) const {
  const int nodes = scenario_.time.nodes();
  return with_held_ends(
      scenario_.controls,
      with_exact_levels(scenario_,
                        x.reshaped(length(x) / nodes, nodes).topRows(length(scenario_.controls))));
}

void HeatSurrogate::plan_on(const std::shared_ptr<const ReducedModel>& model) {
  const auto program = [&] {
    return control_program(model, program_.constraints,
                           separator_ ? separator_->model_for(*model) : nullptr, program_);
  };
  if (separator_ && !program_.model) separator_->seed(*model, program().units.controls);
  program_ = program();
}

Instance HeatSurrogate::problem(Use use) const {
  ControlProgram own = program_;
  if (use == Use::least_violation) {
    own.constraints = std::make_shared<GridConstraints>(
        with_stiff_penalties(ProgramRows(own.constraints, *own.model, own.sensors.get()), own.units,
                             own.centre, own.reaches));
    if (own.constraints->visible_count() == program_.constraints->visible_count()) return {};
  }
  return grids_for(own, use);
}

bool HeatSurrogate::add_cuts(const Vector& x) {
  if (!separator_ || !separator_->add_cuts(*program_.model, controls_of(x))) return false;
  program_.sensors = separator_->model_for(*program_.model);
  return true;
}

std::string HeatSurrogate::keep_nearest(const Vector& x) {
  Course course{controls_of(x), {nullptr, program_.constraints, {}}};
  if (separator_) course.prediction = separator_->predict(*program_.model, course.controls);
  nearest_ = std::make_shared<const Course>(std::move(course));
  return nearest_->check().worst_breach();
}

Candidate HeatSurrogate::predict(const Plan& plan) const {
  Course course{plan.feasible() ? controls_of(plan.x) : Matrix(), program_, is_rough()};
  Candidate candidate{plan};
  if (plan.feasible()) {
    if (separator_) course.prediction = separator_->predict(*program_.model, course.controls);
    if (const auto breaches = switching_breaches(scenario_, course.controls); !breaches.empty())
      candidate.plan.evidence.objection = "the best schedule that was found " + breaches[0];
    if (const std::string breach = course.check().broken_count(); !breach.empty())
      candidate.plan.evidence.objection = "the best schedule that was found " + breach;
    judge(candidate.plan);
  }
  candidate.course = std::make_shared<const Course>(std::move(course));
  return candidate;
}

Candidate HeatSurrogate::held_against(Candidate predicted,
                                      std::shared_ptr<const RecordedSimulation> simulation) const {
  Course course = *predicted.course;
  predicted.violation = 0;
  course.sensor_time_error = simulation->halving.temperature_change;
  course.simulation = std::move(simulation);
  if (separator_) hold_against_limits(predicted, course);
  if (task_.verifies) hold_against_objective(predicted, course);
  judge(predicted.plan);
  predicted.course = std::make_shared<const Course>(std::move(course));
  return predicted;
}

void HeatSurrogate::hold_against_limits(Candidate& candidate, const Course& course) const {
  const RuleCheck full = course.check();
  measure_violations(course, candidate.plan);
  candidate.violation = full.relative_violation();
  if (team_.any(candidate.violation > scenario_.time_tolerance)) {
    candidate.plan.evidence.objection = "in the full model the best schedule that was found " +
                                        full.worst_breach() +
                                        "; lower Time/Tolerance, or raise Objective/H1 weight";
  }
  candidate.accuracy = scenario_.time_tolerance * error_scale(full);
}

void HeatSurrogate::hold_against_objective(Candidate& candidate, Course& course) const {
  constexpr double harmless_error = 1e-8;
  Plan& plan = candidate.plan;
  const bool is_resolved = scenario_.scheme == Scheme::resolved;
  const double objective = costs_.objective(*course.simulation, course.check());
  const double difference = std::abs(objective - plan.objective);
  const double scale = error_scale(course.check());
  const double error = difference == 0 ? 0 : difference / scale;
  const double tolerance =
      scenario_.reduction_tolerance + (is_resolved ? scenario_.time_tolerance : 0);
  const bool agrees = !team_.any(error > tolerance);
  course.verification = {plan.objective, error, agrees};
  candidate.accuracy = std::max(candidate.accuracy, tolerance * scale);
  // The modes follow time exactly, and the full model only to the tolerance.
  if (agrees && is_resolved) return;
  if (plan.lower_bound && plan.status != Status::optimal)
    *plan.lower_bound -= std::max(plan.objective - objective, 0.0);
  plan.objective = objective;
  if (plan.status != Status::optimal ||
      error <= std::max(task_.options.relative_gap / 10, harmless_error))
    return;
  plan.lower_bound = std::min(plan.lower_bound.value_or(objective), objective) - difference;
  plan.evidence.doubt = "the reduced model is too coarse for this gap; lower Reduction/Tolerance";
}

bool HeatSurrogate::is_misled(const Course& course) const {
  const RuleCheck full = course.check();
  const RuleCheck predicted(*program_.constraints, course.controls, course.prediction);
  const double tolerance =
      scenario_.reduction_tolerance +
      (scenario_.scheme == Scheme::resolved ? scenario_.time_tolerance / 2 : 0);
  return full.differs_from(predicted) ||
         std::abs(full.penalties().sum() - predicted.penalties().sum()) >
             tolerance * error_scale(full);
}

bool HeatSurrogate::ease_limits(const Simulation& simulation) {
  // The first margin is far below what would show in a result, and each further one this much
  // wider.
  constexpr double first_share = 1e-5;
  constexpr double growth = 16;
  const GridConstraints& constraints = *program_.constraints;
  const Matrix idle = scenario_.schedule_on(constraints.grid(), idle_schedule(scenario_));
  const SensorHistory readings = separator_->predict(*program_.model, idle);
  const RuleCheck without_controls(constraints, idle, readings);
  const double error = scenario_.reduction_tolerance +
                       team_.sum(team_.is_root() ? simulation.halving.temperature_change : 0);
  std::vector<double> margins(constraints.set().stated.size());
  bool widens = false;
  for (int stated = 0; stated < length(margins); ++stated) {
    // Those of penalties come last, and are never in conflict.
    if (stated >= constraints.set().statement_ends.back().stated ||
        !constraints.rows().uses(stated).any_sensor)
      continue;
    const double reach = without_controls.reach(stated);
    const double first = std::min(first_share * reach, scenario_.feasibility_tolerance / 2);
    const double last = std::max(first, std::min(error, scenario_.time_tolerance / 2) * reach);
    margins[stated] = std::max(constraints.margin(stated),
                               std::clamp(growth * constraints.margin(stated), first, last));
    widens = widens || margins[stated] > constraints.margin(stated) * (1 + 1 / growth);
  }

  if (!team_.any(widens)) return false;
  plant_.model.monitor().stage("Allowing for the error of the model");
  program_.constraints = std::make_shared<GridConstraints>(constraints.eased(std::move(margins)));
  separator_->hold_to(program_.constraints);
  return true;
}

double HeatSurrogate::error_scale(const RuleCheck& check) const {
  if (!program_.model) return 0;
  // Prices on controls that are zero but for rounding make an objective of no size at all.
  return costs_.error_scale(*program_.model, check) +
         solver_share * program_.units.cost_rate * scenario_.time.duration;
}

void HeatSurrogate::estimate_time_error(Course& course) {
  course.time_error = course.simulation->halving.objective_change;
}

void compare_with_resolved(ThermalModel& model, Course& course) {
  Simulation resolved = model.simulate_resolved(course.controls);
  if (!model.team().is_root()) return;
  const HeatCosts costs(model.scenario());
  Simulation own = *course.simulation;
  for (Simulation* run : {&own, &resolved})
    run->objective =
        costs.objective(*run, {*course.program.constraints, course.controls, run->history});
  const Changes changes(own, resolved, model.scenario().sensors);
  course.time_error = changes.objective;
  course.sensor_time_error = changes.temperature();
}

Candidate replay(Plant& plant, const Matrix& controls, const HeatTask& task) {
  const Scenario& scenario = plant.model.scenario();
  Course course{controls,
                {nullptr, timed_by(std::make_shared<GridConstraints>(scenario), controls), {}}};
  course.simulation =
      std::make_shared<const RecordedSimulation>(task.simulate(controls, watch_for(course)));
  course.sensor_time_error = course.simulation->halving.temperature_change;
  if (scenario.scheme == Scheme::resolved)
    course.time_error = course.simulation->halving.objective_change;
  Plan plan;
  plan.objective = HeatCosts(scenario).objective(*course.simulation, course.check());
  measure_violations(course, plan);
  judge(plan);
  return {plan, 0, 0, std::make_shared<const Course>(std::move(course))};
}

}  // namespace orcon::ocp
