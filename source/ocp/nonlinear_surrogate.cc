#include "ocp/nonlinear_surrogate.h"

#include <fmt/format.h>

#include "model/time/schedule.h"
#include "mpoc/solve/conflict.h"
#include "ocp/planner.h"
#include "ocp/rules/relays.h"
#include "ocp/rules/timeline.h"

namespace orcon::ocp {
namespace {

/// Some ten are usual.
constexpr int most_newton_rounds = 80;
/// While the centre is not shown to be stationary, ever smaller gains are worth a step, down to
/// what the simulations' own errors would hide.
constexpr double finer_gain = 0.1;
constexpr double finest_gain_share = 1e-3;
/// A step that is shorter than this share of the controls' sizes leaves the basis as it is.
constexpr double near_share = 0.01;
/// With free durations, the gain that shows a centre not to be stationary must lie within this
/// share of those sizes. Further away, any slope along a curved limit would.
constexpr double stationary_share = 0.1;

std::string no_schedule_text(const Scenario& scenario, const Course* nearest) {
  const std::string breach = nearest != nullptr ? nearest->check().worst_breach() : "";
  const bool are_free = scenario.has_free_durations();
  return fmt::format(
      "{}{}. Ease a limit, move it to a 'subsection Penalty NAME', or {}",
      are_free ? "no durations were found within their ranges that keep the limits, although "
                 "there may be some"
               : "no schedule was found that keeps the limits, although a nonlinear body may have "
                 "one",
      breach.empty() ? "" : "; the nearest " + breach,
      are_free ? "widen a Duration" : "try another Variables/Start");
}

}  // namespace

NonlinearSurrogate::NonlinearSurrogate(Plant& plant, HeatTask task)
    : LinearizedSurrogate(plant, std::move(task)),
      control_rules_(std::make_shared<GridConstraints>(
          program_.constraints->within(of_exact_rules(*program_.constraints)))) {}

std::vector<Stretch> NonlinearSurrogate::of_exact_rules(const GridConstraints& constraints) {
  const Scenario& scenario = constraints.scenario();
  const ConstraintSet& set = scenario.constraints;
  std::vector<Stretch> stretches(set.statement_texts.size() + relay_rule_texts(scenario).size());
  for (int k = 0; k < length(set.statement_texts); ++k) {
    if (constraints.rows().uses(set.rule.parts[k]).is_approximate) stretches[k] = {infinity, 0};
  }
  return stretches;
}

ControlProgram NonlinearSurrogate::program_for(const Matrix& controls) const {
  ControlProgram own = program_;
  if (!are_alike(controls, centre_.controls)) own.constraints = timed_by(own.constraints, controls);
  return own;
}

bool NonlinearSurrogate::keeps_control_rules(const Matrix& controls) const {
  const SensorHistory none;
  const std::shared_ptr<const GridConstraints> rules = timed_by(control_rules_, controls);
  const RuleCheck check(*rules, controls, none);
  const Violations violations = check.violations();
  return !team_.any(std::max(violations.of_disjunctions, violations.of_plain_rows) >
                        scenario_.feasibility_tolerance ||
                    !switching_breaches(scenario_, controls).empty() ||
                    !check.broken_count().empty());
}

double NonlinearSurrogate::squared_distance(const Matrix& controls) const {
  return damping_cost(scenario_, control_sizes().cwiseAbs2().cwiseInverse(),
                      controls - centre_.controls);
}

bool NonlinearSurrogate::is_near(const Matrix& controls) const {
  return squared_distance(controls) < near_share * near_share * scenario_.time.duration;
}

Plan NonlinearSurrogate::bare_plan(const Matrix& controls) const {
  Matrix visible = Matrix::Zero(program_.constraints->visible_count(), controls.cols());
  visible.topRows(controls.rows()) = controls;
  Plan plan;
  plan.x = visible.reshaped();
  return plan;
}

bool NonlinearSurrogate::has_choices() const {
  return program_.constraints->has_disjunctions() || !relays_of(*program_.constraints).empty();
}

Candidate NonlinearSurrogate::judged(Plan plan, const Trial& trial) const {
  Course course{trial.controls, program_for(trial.controls)};
  course.simulation = trial.simulation;
  course.sensor_time_error = trial.simulation->halving.temperature_change;
  plan.objective = costs_.objective(*trial.simulation, course.check());
  plan.stationarity = {};
  plan.lower_bound.reset();
  plan.closure = Closure::open;
  plan.evidence = {};
  if (task_.options.prove_global)
    plan.evidence.doubt = scenario_.has_free_durations()
                              ? "there is no proof, since a Duration is free"
                              : "there is no proof, since the body is nonlinear";
  Candidate candidate{std::move(plan), 0};
  hold_against_limits(candidate, course);
  if (!candidate.plan.evidence.objection.empty())
    candidate.plan.evidence.objection = no_schedule_text(scenario_, &course);
  judge(candidate.plan);
  // The penalty is only an estimate of the limits' multipliers.
  constexpr double safety = 10;
  candidate.repair_cost = safety * (control_.penalty * candidate.violation + candidate.accuracy);
  // All rounds have the same model.
  candidate.accuracy = 0;
  candidate.course = std::make_shared<const Course>(std::move(course));
  return candidate;
}

std::function<double(const Simulation&)> NonlinearSurrogate::tolerated_change(
    const Course& course) const {
  // A schedule that breaks the limits, or is dearer than a known minimum, is no result, and need
  // only be known to be so. Within the cap, its limits still lead the way.
  constexpr double share_of_shortfall = 0.1;
  static constexpr double most_for_excess = 0.02;
  return [this, &course](const Simulation& run) {
    const RuleCheck check(*course.program.constraints, course.controls, run.history);
    const double excess = starts_.excess_of(costs_.objective(run, check));
    return std::max(share_of_shortfall * std::min(check.relative_violation(), 1.0),
                    std::min(share_of_shortfall * excess, most_for_excess));
  };
}

Standing NonlinearSurrogate::standing_of(const Course& course) {
  const RuleCheck check = course.check();
  return measure_.standing(check, costs_.objective(*course.simulation, check));
}

bool NonlinearSurrogate::can_try_out(const Matrix& controls) {
  // From so far outside the limits, or above a known minimum, one step seldom reaches a result.
  const bool is_draft = team_.any(current_ && (current_->violation > scenario_.time_tolerance ||
                                               starts_.excess_of(current_->plan.objective) > 0));
  try {
    try_out(controls, is_draft ? Accuracy::draft : Accuracy::exact);
    return true;
  } catch (const InputError& error) {
    failure_ = error.without_remedy();
    trial_ = {};
    return false;
  }
}

void NonlinearSurrogate::plan_with_damping(double damping) {
  if (damping == 0) return plan_on(linearizer_.model());
  // The sizes must not follow the damping that they weigh.
  const ControlUnits units = program_.units;
  plan_on(std::make_shared<LinearizedModel>(linearizer_.model()->linearization(), scenario_,
                                            damping * control_sizes().cwiseAbs2().cwiseInverse()));
  program_.units.controls = units.controls;
}

void NonlinearSurrogate::plan_next_step() {
  // Until a centre keeps the control rules, there may be no plan near it.
  if (scenario_.has_free_durations() && current_) {
    program_.reaches = measure_.widen(current_->course->check());
    plan_on(linearizer_.model());
    moves_.centre_on(program_, *separator_, centre_.simulation->history, control_sizes());
    Matrix reach = moves_.reach();
    // Another alternative may lie far away.
    if (has_choices()) reach.topRows(scenario_.stated_controls()).setConstant(infinity);
    linearize_durations(reach);
  }
  plan_with_damping(control_.damping);
}

Options NonlinearSurrogate::own_options() const {
  Options options = task_.options;
  options.polish = true;
  options.prove_global = false;
  options.time_limit = infinity;
  return options;
}

std::string NonlinearSurrogate::keep_nearest(const Vector& x) {
  aim_ = controls_of(x);
  return "";
}

Candidate NonlinearSurrogate::without_plan(Candidate predicted) {
  found_ = Round::no_plan;
  Plan& plan = predicted.plan;
  if (plan.status == Status::infeasible) {
    ControlProgram own = program_;
    own.constraints = std::make_shared<GridConstraints>(
        program_.constraints->within(of_exact_rules(*control_rules_)));
    Budget budget(task_.stop);
    if (!separator_ ||
        (aim_.size() == 0 && team_.any(is_contradictory(*own.formulation(), true, budget)))) {
      program_ = own;
      found_ = Round::settled;
      return predicted;
    }
  }
  if (plan.status == Status::infeasible || aim_.size() > 0)
    plan.evidence.objection = no_schedule_text(scenario_, nearest_.get());
  plan.evidence.finding = Finding::nothing;
  judge(plan);
  return predicted;
}

Candidate NonlinearSurrogate::at_centre(const Plan& last) {
  if (scenario_.has_free_durations())
    linearize_durations((stationary_share * control_sizes()).replicate(1, scenario_.time.nodes()));
  plan_with_damping(0);
  Plan own = last;
  const auto formulation = program_.formulation();
  own.x = formulation->complete(formulation->visible(current_->plan.x));
  Monitor silent;
  silent.stop = task_.stop;
  const Plan minimum = Planner(*this, own_options(), false, silent, team_).on_branch(own);
  Candidate result = judged(minimum.feasible() ? minimum : own, centre_);
  // Earlier rounds may have had longer substeps.
  result.accuracy = scenario_.time_tolerance * step_.scale;
  const double gain = result.plan.objective - minimum.objective;
  if (!team_.any(!minimum.feasible() || !linearizer_.is_accurate() || gain > result.accuracy)) {
    StationarityReport& report = result.plan.stationarity = minimum.stationarity;
    report.residual = std::max(report.residual, gain / step_.scale);
    judge(result.plan);
  }
  return result;
}

Candidate NonlinearSurrogate::simulate(Candidate predicted) {
  if (!predicted.plan.feasible()) return without_plan(predicted);
  const Matrix& controls = predicted.course->controls;
  const Course centre{centre_.controls, program_, false, {}, centre_.simulation};
  step_ = {standing_of(centre)};
  if (earlier_) step_.earlier = standing_of(*earlier_);
  step_.squared_length = squared_distance(controls);
  step_.promised = predicted.plan.objective - control_.damping * step_.squared_length / 2;
  step_.scale = error_scale(centre.check());
  step_.least_gain = gain_share_ * scenario_.time_tolerance * step_.scale;

  if (current_ && team_.any(starts_.is_in_vain(step_, controls))) {
    found_ = Round::settled;
    return *current_;
  }
  const bool stays = team_.any(are_alike(controls, centre_.controls));
  if (stays && !current_) note_centre(judged(predicted.plan, centre_));
  if (stays || team_.any(current_ && current_->violation == 0 &&
                         step_.centre.objective - step_.promised <= step_.least_gain)) {
    found_ = Round::new_model;
    if (confirm_model()) return *current_;
    Candidate result = at_centre(predicted.plan);
    gain_share_ *= finer_gain;
    if (result.plan.status == Status::stationary ||
        (control_.damping == 0 && !scenario_.has_free_durations()) ||
        gain_share_ < finest_gain_share / 2)
      found_ = Round::settled;
    control_.damping *= finer_gain;
    return result;
  }
  found_ = Round::step;
  if (can_try_out(controls)) return judged(predicted.plan, trial_);
  predicted.plan.evidence = {Finding::nothing, "no schedule could be simulated: " + failure_};
  judge(predicted.plan);
  return predicted;
}

bool NonlinearSurrogate::update(const Candidate& simulated, int round) {
  const HeatMonitor& monitor = plant_.model.monitor();
  const bool is_late = round + 1 >= most_newton_rounds;
  if (found_ == Round::settled || is_late || team_.any(simulated.plan.cut_short)) {
    if (is_late)
      monitor.warning(fmt::format(
          "the schedule still changed after {} rounds; raise Objective/H1 weight or Time/Tolerance",
          round + 1));
    if (simulated.plan.status == Status::feasible && !failure_.empty())
      monitor.warning("a schedule that promised more could not be simulated: " + failure_);
    return false;
  }
  if (found_ == Round::step) take_step(simulated, round);
  if (found_ == Round::no_plan && !make_way_for_a_plan(round) && !retreat()) return false;
  aim_.resize(0, 0);
  plan_next_step();
  return true;
}

std::optional<Vector> NonlinearSurrogate::fresh_start() const {
  if (task_.searches && !has_choices()) return std::nullopt;
  return centre_.controls.reshaped();
}

}  // namespace orcon::ocp
