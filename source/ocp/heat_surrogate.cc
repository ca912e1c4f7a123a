#include "ocp/heat_surrogate.h"

#include <fmt/format.h>

#include "model/time/schedule.h"
#include "mpoc/solve/driver.h"
#include "ocp/program/hierarchy.h"
#include "ocp/program/uniqueness.h"
#include "ocp/rules/timeline.h"
#include "parallel/memory.h"

namespace orcon::ocp {
namespace {

/// If the full model disagrees, the reduced one is fitted this much more closely, down to this
/// share of the user's tolerance.
constexpr double closer_fit = 1e-2;
constexpr double closest_fit = 1e-4;
/// Corrections of the limits in later rounds than this come with more modes.
constexpr int last_plain_correction = 2;
/// The effort of the search for controls by which a study or a proof chooses its substeps.
constexpr double scouting_effort = 0.1;

void require_program_memory(const Scenario& scenario, int modes, bool with_ipopt, double memory) {
  require_memory(program_memory(scenario, modes, with_ipopt), memory,
                 fmt::format("{} steps", scenario.time.steps), scenario.steps_place,
                 "Use fewer steps or a larger Reduction/Tolerance.");
}

/// Halves the substeps while they may hide a peak that a limit bears on. It refers to the course.
Watch watch_for(const Course& course) {
  Watch watch;
  if (course.program.constraints->scenario().limits_sensors()) {
    watch.is_too_coarse = [&](const SensorHistory& history) {
      return RuleCheck(*course.program.constraints, course.controls, history).hides_peaks();
    };
  }
  return watch;
}

void measure_violations(const Course& course, Plan& plan) {
  const Violations violations = course.check().violations();
  plan.or_violation = violations.of_disjunctions;
  plan.constraint_violation = violations.of_plain_rows;
}

}  // namespace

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
  const HeatMonitor& monitor = plant.model.monitor();
  program_.constraints = std::make_shared<GridConstraints>(scenario_);
  monitor.stage(fmt::format("Reducing the model of {} vertices", plant.model.vertex_count()));
  // A proof and a comparison of methods need a model that is right for all controls.
  const bool starts_rough = task_.searches && !task_.options.prove_global;
  adopt(reduce(starts_rough ? &Reduction::rough : &Reduction::for_all_controls));
  if (scenario_.scheme == Scheme::resolved && !starts_rough) adopt(with_converged_substeps());
  monitor.stage(fmt::format("  {} modes", projection_.size));
  if (const auto warning = warn_of_free_controls(scenario_, projection_.loads))
    monitor.warning(*warning);
}

Matrix HeatSurrogate::controls_of(const Vector& x) const {
  const int nodes = scenario_.time.nodes();
  return with_held_ends(
      scenario_.controls,
      with_exact_levels(scenario_,
                        x.reshaped(length(x) / nodes, nodes).topRows(length(scenario_.controls))));
}

Projection HeatSurrogate::reduce(const std::function<Projection(Reduction&)>& choose) const {
  Projection projection = plant_.reduce(choose);
  require_program_memory(scenario_, projection.size, !task_.searches, plant_.model.memory());
  return projection;
}

Projection HeatSurrogate::with_converged_substeps() const {
  Options options;
  options.effort = scouting_effort;
  Monitor silent;
  silent.stop = task_.stop;
  Matrix controls = Matrix::Zero(length(scenario_.controls), scenario_.time.nodes());
  team_.on_root([&] {
    const Plan scouted =
        solve(build_hierarchy(program_, projection_, scenario_, true), {}, options, silent, Team());
    if (scouted.feasible()) controls = controls_of(scouted.x);
  });
  team_.broadcast(controls);
  Projection projection = reduce(
      [&](Reduction& reduction) { return reduction.resolved_for(controls, projection_.size); });
  projection.suits_all_controls = true;
  return projection;
}

void HeatSurrogate::adopt(Projection projection) {
  const auto model = std::make_shared<const ModalModel>(projection, projection.size, scenario_,
                                                        scenario_.time.steps, scenario_.scheme);
  if (has_cuts() && !separator_) {
    separator_.emplace(plant_, program_.constraints);
    separator_->seed(
        *model,
        control_program(model, program_.constraints, separator_->model_for(*model)).units.controls);
  }
  if (!projection.converged && projection_.converged && !task_.verifies) {
    plant_.model.monitor().warning(
        "the reduced model stopped growing before its estimate met the tolerance; set "
        "Reduction/Verify to see its error");
  }
  projection_ = std::move(projection);
  program_ = control_program(model, program_.constraints,
                             separator_ ? separator_->model_for(*model) : nullptr);
}

Instance HeatSurrogate::problem(Use use) const {
  ControlProgram own = program_;
  if (use == Use::least_violation) {
    const std::vector<double> weights =
        stiff_weights(ProgramRows(own.constraints, *own.model, own.sensors.get()), own.units);
    own.constraints = std::make_shared<GridConstraints>(own.constraints->softened(weights));
    if (own.constraints->visible_count() == program_.constraints->visible_count()) return {};
  }
  return build_hierarchy(own, projection_, scenario_, use == Use::search && task_.searches);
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
  Course course{plan.feasible() ? controls_of(plan.x) : Matrix(), program_,
                !projection_.is_accurate};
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

Candidate HeatSurrogate::simulate(Candidate predicted) {
  // A rough model is fitted first.
  if (!predicted.plan.feasible() || !projection_.is_accurate) return predicted;
  Course course = *predicted.course;
  predicted.violation = 0;
  if (!task_.simulate) return predicted;
  if (!simulation_ || !are_alike(course.controls, simulated_controls_)) {
    Watch watch = watch_for(course);
    if (separator_) {
      watch.earlier = simulation_.get();
      watch.baseline = separator_->baseline();
    }
    simulation_ =
        std::make_shared<const RecordedSimulation>(task_.simulate(course.controls, watch));
    simulated_controls_ = course.controls;
    if (separator_) separator_->note_simulation(course.controls);
  }
  course.simulation = simulation_;
  course.sensor_time_error = simulation_->temperature_change;
  if (separator_) hold_against_limits(predicted, course);
  if (task_.verifies) hold_against_objective(predicted, course);
  judge(predicted.plan);
  predicted.course = std::make_shared<const Course>(std::move(course));
  return predicted;
}

void HeatSurrogate::hold_against_limits(Candidate& candidate, const Course& course) const {
  const RuleCheck full = course.check();
  measure_violations(course, candidate.plan);
  for (const Breach& breach : full.hard_breaches())
    candidate.violation = std::max(candidate.violation,
                                   std::min(breach.excess / full.range(breach.stated), no_bound));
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

bool HeatSurrogate::update(const Candidate& simulated, int round) {
  const Plan& plan = simulated.plan;
  const Course& course = *simulated.course;
  if (plan.status == Status::infeasible) return fit_to_all_controls() || ease_limits();
  if (!projection_.is_accurate && plan.feasible()) {
    fit(course.controls, scenario_.reduction_tolerance, projection_.size);
    return true;
  }
  if (!course.simulation) return false;
  if (separator_ && team_.any(simulated.violation > 0 || (!plan.cut_short && is_misled(course)))) {
    plant_.model.monitor().stage("Correcting the limits by that simulation");
    if (round > last_plain_correction)
      fit(course.controls, projection_.fitted_tolerance.value_or(scenario_.reduction_tolerance),
          projection_.size + 1);
    // The rows with sensors are now exact for these controls.
    (void)separator_->add_cuts(*program_.model, course.controls);
    program_.sensors = separator_->model_for(*program_.model);
    return true;
  }
  const double closer = closer_fit * projection_.fitted_tolerance.value_or(0);
  return course.verification && !course.verification->agrees && !plan.cut_short &&
         closer > closest_fit / 2 * scenario_.reduction_tolerance &&
         fit(course.controls, closer, projection_.size + 1);
}

bool HeatSurrogate::fit(const Matrix& controls, double tolerance, int least_size) {
  Projection projection = reduce(
      [&](Reduction& reduction) { return reduction.fitted_to(controls, tolerance, least_size); });
  projection_.is_accurate = true;
  projection_.fitted_tolerance = projection.fitted_tolerance = tolerance;
  if (projection.size <= projection_.size && scenario_.scheme != Scheme::resolved) return false;
  projection.suits_all_controls = projection_.suits_all_controls;
  plant_.model.monitor().stage("Fitting the reduced model to these controls");
  adopt(std::move(projection));
  plant_.model.monitor().stage(fmt::format("  {} modes", projection_.size));
  return true;
}

bool HeatSurrogate::fit_to_all_controls() {
  if (!separator_ || (projection_.suits_all_controls && simulation_)) return false;
  plant_.model.monitor().stage("Checking that with a more exact model");
  // The rows are exact for the schedule that was simulated, and so nearly exact for any that may
  // do.
  if (!simulation_) {
    simulated_controls_ = nearest_
                              ? nearest_->controls
                              : Matrix::Zero(length(scenario_.controls), scenario_.time.nodes());
    simulation_ = std::make_shared<const RecordedSimulation>(plant_.model.simulate(
        simulated_controls_, std::nullopt, false, {{}, separator_->baseline()}));
    separator_->note_simulation(simulated_controls_);
  }
  Projection projection = reduce(&Reduction::for_all_controls);
  projection.size = std::max(projection.size, projection_.size);
  // A point that is found after all still needs its substeps.
  projection.is_accurate = projection_.is_accurate;
  adopt(std::move(projection));
  return true;
}

bool HeatSurrogate::ease_limits() {
  // The first margin is far below what would show in a result, and each further one this much
  // wider.
  constexpr double first_share = 1e-5;
  constexpr double growth = 16;
  if (!separator_) return false;
  const GridConstraints& constraints = *program_.constraints;
  const Matrix idle = Matrix::Zero(length(scenario_.controls), scenario_.time.nodes());
  const SensorHistory readings = separator_->predict(*program_.model, idle);
  const RuleCheck without_controls(constraints, idle, readings);
  const double error = scenario_.reduction_tolerance +
                       team_.sum(team_.is_root() ? simulation_->temperature_change : 0);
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
  // Prices on controls that are zero but for rounding make an objective of no size at all.
  return costs_.error_scale(*program_.model, check) +
         solver_share * program_.units.cost_rate * scenario_.time.duration;
}

void HeatSurrogate::estimate_time_error(Course& course) {
  if (scenario_.scheme == Scheme::resolved) {
    course.time_error = course.verification ? course.verification->error : projection_.time_change;
  } else if (has_cuts()) {
    compare_with_resolved(plant_.model, course);
  } else {
    const double whole = error_scale(course.check());
    course.time_error = plant_.time_error(course.controls, projection_.size) *
                        (whole > 0 ? program_.model->error_scale(course.controls) / whole : 1);
  }
}

void compare_with_resolved(ThermalModel& model, Course& course) {
  Simulation resolved = model.simulate_resolved(course.controls);
  if (!model.team().is_root()) return;
  const HeatCosts costs(model.scenario());
  Simulation own = *course.simulation;
  for (Simulation* run : {&own, &resolved})
    run->objective =
        costs.objective(*run, {*course.program.constraints, course.controls, run->history});
  std::tie(course.time_error.emplace(), course.sensor_time_error) =
      changes_between(own, resolved, model.scenario().sensors);
}

Candidate replay(Plant& plant, const Matrix& controls, const HeatTask& task) {
  const Scenario& scenario = plant.model.scenario();
  Course course{controls, {nullptr, std::make_shared<GridConstraints>(scenario), {}}};
  course.simulation =
      std::make_shared<const RecordedSimulation>(task.simulate(controls, watch_for(course)));
  course.sensor_time_error = course.simulation->temperature_change;
  if (scenario.scheme == Scheme::resolved) course.time_error = course.simulation->objective_change;
  Plan plan;
  plan.objective = HeatCosts(scenario).objective(*course.simulation, course.check());
  measure_violations(course, plan);
  judge(plan);
  return {plan, 0, 0, std::make_shared<const Course>(std::move(course))};
}

}  // namespace orcon::ocp
