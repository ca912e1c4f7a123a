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
/// A step towards the limits must remove this share of the infeasibility, or of its worst part so
/// many times what it has promised, as a dose does that has hardly begun.
constexpr double gathering_pace = 1.2;
constexpr double least_repair = 0.01;
/// Each halving of a step costs a simulation.
constexpr double least_share = 1.0 / 16;

std::vector<Stretch> of_exact_rules(const GridConstraints& constraints) {
  const Scenario& scenario = constraints.scenario();
  const ConstraintSet& set = scenario.constraints;
  std::vector<Stretch> stretches(set.statement_texts.size() + relay_rule_texts(scenario).size());
  for (int k = 0; k < length(set.statement_texts); ++k) {
    if (constraints.rows().uses(set.rule.parts[k]).is_approximate) stretches[k] = {infinity, 0};
  }
  return stretches;
}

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

void NonlinearSurrogate::begin() {
  if (program_.model) return plan_with_damping(control_.damping = 0);
  start_from_trial();
}

bool NonlinearSurrogate::begin_elsewhere(const Candidate& best) {
  if (best.plan.status == Status::infeasible) return false;
  if (current_ && current_->violation == 0)
    starts_.note_minimum(current_->course->controls, current_->plan.objective,
                         error_scale(current_->course->check()));
  if (!try_next_start(team_.any(best.plan.feasible()))) return false;
  control_ = {};
  moves_ = {};
  current_ = safest_ = std::nullopt;
  earlier_ = nullptr;
  measure_ = {};
  program_.reaches.resize(0);
  gain_share_ = first_gain_share;
  aim_ = refused_ = Matrix();
  start_from_trial();
  return true;
}

bool NonlinearSurrogate::try_next_start(bool has_schedule) {
  const HeatMonitor& monitor = plant_.model.monitor();
  for (;;) {
    const std::optional<TimeGrid> grid = starts_.next();
    if (!grid && (has_schedule || safer_starts_.empty())) return false;
    monitor.stage(grid ? fmt::format("Start {} of {}, from other durations", starts_.number(),
                                     starts_.count())
                       : "Starting again, from other controls");
    try {
      if (grid) {
        try_starts(starts_on(*grid));
      } else {
        safer_starts_ = try_starts(std::exchange(safer_starts_, {}));
      }
      return true;
    } catch (const InputError&) {
      continue;
    }
  }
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

void NonlinearSurrogate::move_onto_control_rules() {
  // The objective then moves the schedule by no more than a hundredth of its size.
  constexpr double strong = 100;
  const std::shared_ptr<const GridConstraints> all = program_.constraints;
  program_.constraints = std::make_shared<GridConstraints>(all->within(of_exact_rules(*all)));
  plan_with_damping(strong * program_.units.cost_rate);
  Monitor silent;
  silent.stop = task_.stop;
  const Plan nearest = solve(problem(Use::search), {}, own_options(), silent, team_);
  program_.constraints = all;
  if (!nearest.feasible()) return;
  const Matrix controls = controls_of(nearest.x);
  if (keeps_control_rules(controls) && can_try_out(controls))
    move_to(judged(bare_plan(controls), trial_));
}

void NonlinearSurrogate::start_from_trial() {
  if (keeps_control_rules(trial_.controls)) current_ = judged(bare_plan(trial_.controls), trial_);
  LinearizedSurrogate::begin();
  // Now with its program.
  if (current_) note_centre(judged(current_->plan, centre_));
  if (!scenario_.has_free_durations()) return;
  if (!current_) move_onto_control_rules();
  plan_next_step();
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

void NonlinearSurrogate::tell(int round, double share, const Candidate* simulated,
                              bool is_taken) const {
  std::string text = share == 1 ? fmt::format("Round {}: ", round + 1)
                                : fmt::format("  1/{:g} of that step: ", 1 / share);
  if (simulated == nullptr) {
    text += "the simulation fails";
  } else {
    text += fmt::format("objective {:.7g}", simulated->plan.objective);
    if (simulated->violation > 0)
      text += fmt::format(", a limit broken by {:.2g}% of its range", 100 * simulated->violation);
  }
  plant_.model.monitor().stage(text + (is_taken ? "" : "; dropped"));
}

void NonlinearSurrogate::note_centre(const Candidate& simulated) {
  current_ = simulated;
  if (team_.any(!safest_ || simulated.violation <= safest_->violation)) safest_ = simulated;
  if (!team_.any(simulated.violation <= least_violation_)) return;
  least_violation_ = simulated.violation;
  nearest_ = simulated.course;
}

bool NonlinearSurrogate::retreat() {
  if (!current_) return false;
  const Standing safe = standing_of(*safest_->course);
  const Standing stuck = standing_of(*current_->course);
  // A breach within the simulation's own error is no dead end.
  if (!team_.any(stuck.infeasibility > scenario_.time_tolerance &&
                 control_.bars_way(safe, stuck)) ||
      !can_try_out(safest_->course->controls))
    return false;
  plant_.model.monitor().stage("  going back, since the limits cannot be mended from there");
  current_.reset();
  move_to(judged(bare_plan(trial_.controls), trial_));
  return true;
}

void NonlinearSurrogate::move_to(const Candidate& simulated) {
  if (scenario_.has_free_durations() && current_) moves_.note(trial_.controls - centre_.controls);
  earlier_ = current_ ? current_->course : nullptr;
  note_centre(simulated);
  refused_.resize(0, 0);
  centre_on_trial(team_.any(is_near(trial_.controls)));
}

bool NonlinearSurrogate::approach(const Matrix& controls, double share, int round,
                                  const std::function<bool(double, const Standing&)>& will_do) {
  const auto shrink_moves = [&](double taken) {
    if (scenario_.has_free_durations() && current_)
      moves_.shrink(controls - centre_.controls, taken);
  };
  for (; share >= least_share; share /= 2) {
    const Matrix between =
        share == 1 ? controls : centre_.controls + share * (controls - centre_.controls);
    if (share < 1 && !keeps_control_rules(between)) return false;
    if (!can_try_out(between)) {
      tell(round, share, nullptr, false);
      continue;
    }
    const Candidate reached = judged(bare_plan(between), trial_);
    const bool is_taken = team_.any(will_do(share, standing_of(*reached.course)));
    tell(round, share, &reached, is_taken);
    if (!is_taken) continue;
    if (share < 1) shrink_moves(share);
    move_to(reached);
    return true;
  }
  shrink_moves(share);
  return false;
}

void NonlinearSurrogate::take_step(const Candidate& simulated, int round) {
  const Matrix& controls = simulated.course->controls;
  const bool has_run = trial_.simulation != nullptr;
  if (has_run) step_.reached = standing_of(*simulated.course);
  // A centre that breaks the control rules is no measure, and limits may force a step on any
  // damping.
  const bool is_forced =
      !current_ || (step_.centre.infeasibility > 0 && are_alike(controls, refused_));
  const bool is_taken = team_.any((is_forced && has_run) || control_.accepts(step_));
  tell(round, 1, has_run ? &simulated : nullptr, is_taken);
  if (is_taken) return move_to(simulated);
  refused_ = controls;
  approach(controls, control_.share_to_try(step_), round,
           [&](double share, const Standing& reached) {
             return !current_ || control_.accepts_part(step_, share, reached);
           });
}

bool NonlinearSurrogate::restore(int round) {
  const Standing before = current_ ? standing_of(*current_->course) : Standing{0, infinity};
  const SensorHistory prediction = separator_->predict(*program_.model, aim_);
  const Standing promised = measure_.standing({*program_.constraints, aim_, prediction}, 0);
  const double allowed = (1 - least_repair) * before.infeasibility;
  const auto will_do = [&](double share, const Standing& reached) {
    const double expected = share * (before.worst - promised.worst);
    if (reached.infeasibility >= allowed &&
        !(expected > 0 && before.worst - reached.worst > gathering_pace * expected))
      return false;
    control_.note_restoration(before, reached);
    return true;
  };
  // Far away, a dose may grow by much more than its slope promises.
  return team_.any(promised.infeasibility < allowed || !is_near(aim_)) &&
         approach(aim_, 1, round, will_do);
}

bool NonlinearSurrogate::make_way_for_a_plan(int round) {
  if (aim_.size() > 0)
    return restore(round) || confirm_model() ||
           (current_ && current_->plan.feasible() && ease_limits(*centre_.simulation));
  if (control_.damping > 0) return false;
  // Without curvature a linearisation may have no minimum.
  control_.damping = program_.units.cost_rate;
  return true;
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
