#include "ocp/linearized_surrogate.h"

#include <fmt/format.h>

#include "model/time/schedule.h"
#include "ocp/rules/control_rows.h"
#include "ocp/rules/duration_slopes.h"

namespace orcon::ocp {
namespace {

/// A bound needs a model that is right far from its centre. Newton's steps do not, since an error
/// of the gradient costs only half its square. By default that may then reach Time/Tolerance.
double tolerance_of_probes(const ThermalModel& model) {
  constexpr double peak_to_mean = 10;
  constexpr double time_to_reduction = 100;
  const double tolerance = model.scenario().reduction_tolerance;
  return model.is_linear() ? peak_to_mean * tolerance
                           : std::sqrt(2 * time_to_reduction * tolerance);
}

/// With a column for each node.
std::pair<Matrix, Matrix> bounds_at_nodes(const Scenario& scenario) {
  const int count = length(scenario.controls);
  Matrix lower(count, scenario.time.nodes());
  Matrix upper(count, scenario.time.nodes());
  for (int node = 0; node < scenario.time.nodes(); ++node) {
    const Bounds bounds = ControlRows(scenario, scenario.time.time(node)).bounds(count);
    lower.col(node) = bounds.lower;
    upper.col(node) = bounds.upper;
  }
  return {lower, upper};
}

/// What each control would be if it added to a temperature and left the body alone.
Vector resting_controls(ThermalModel& model) {
  const Scenario& scenario = model.scenario();
  Matrix values = Matrix::Zero(length(scenario.controls), 1);
  model.on_workers([&] {
    const FiniteElementModel& space = model.full_model()->space();
    const double mean = space.team.sum(space.initial_state.head(space.layout.vertices).sum()) /
                        space.team.sum(space.layout.vertices);
    const std::vector<Passage> passages = scenario.body.network.passages();
    const auto is_unset = [&](const Part& boundary, const Control& control) {
      const Field* own = boundary.find("Temperature");
      const std::vector<std::string> names = split(folded(boundary.region.value), ',');
      const std::vector<std::string> driven = split(folded(control.region.value), ',');
      return own == nullptr || own->is_zero() ||
             std::find_first_of(names.begin(), names.end(), driven.begin(), driven.end()) ==
                 names.end();
    };
    for (int k = 0; k < length(scenario.controls); ++k) {
      const Control& control = scenario.controls[k];
      const std::vector<Part>& boundaries = scenario.body.boundaries;
      const auto is_control = [&](const Passage& passage) {
        return passage.given != nullptr &&
               passage.given->formula().kind == Expression::Kind::variable &&
               passage.given->formula().variable == variable::first_named + k;
      };
      if (std::any_of(passages.begin(), passages.end(), is_control) ||
          (control.action == Control::Action::adds_to_temperature &&
           std::all_of(boundaries.begin(), boundaries.end(),
                       [&](const Part& boundary) { return is_unset(boundary, control); })))
        values(k) = mean;
    }
  });
  model.share(values);
  return values;
}

}  // namespace

LinearizedSurrogate::LinearizedSurrogate(Plant& plant, HeatTask task)
    : HeatSurrogate(plant, std::move(task)),
      linearizer_(plant.model, tolerance_of_probes(plant.model)) {
  ThermalModel& model = plant.model;
  task_.verifies = true;
  model.require_smooth_controls();
  if (has_cuts())
    separator_.emplace(
        model,
        [this](int size) -> Eigen::Ref<const Matrix> { return linearizer_.modes().leftCols(size); },
        program_.constraints);
  model.monitor().stage("Simulating the start");
  safer_starts_ = try_starts(starts_on(scenario_.time));
}

std::vector<Matrix> LinearizedSurrogate::starts_on(const TimeGrid& grid) const {
  const std::pair<Matrix, Matrix> bounds = bounds_at_nodes(scenario_);
  const Matrix& lower = bounds.first;
  const Matrix& upper = bounds.second;
  std::vector<Matrix> starts;
  const auto add = [&](const Matrix& values) {
    const Matrix start = scenario_.schedule_on(
        grid, with_held_ends(scenario_.controls, values.cwiseMax(lower).cwiseMin(upper)));
    if (std::find(starts.begin(), starts.end(), start) == starts.end()) starts.push_back(start);
  };
  if (task_.start.size() > 0) add(task_.start.reshaped(lower.rows(), lower.cols()));
  if (scenario_.has_desired_controls()) add(desired_controls(scenario_));
  const Matrix rest = resting_controls(plant_.model).replicate(1, lower.cols());
  // The middle of a control's range is least far from any optimum, and there a valve is open and a
  // flame burns, so that each has an effect.
  add(((upper - lower).array() < no_bound).select((lower + upper) / 2, rest));
  add(rest);
  return starts;
}

std::vector<Matrix> LinearizedSurrogate::try_starts(std::vector<Matrix> starts) {
  // The substeps of another start's result may be far too many for this one.
  converged_ = nullptr;
  for (auto start = starts.begin();; ++start) {
    try {
      try_out(*start);
      return {start + 1, starts.end()};
    } catch (const InputError&) {
      if (start + 1 == starts.end()) throw;
    }
  }
}

void LinearizedSurrogate::try_out(const Matrix& controls, Accuracy accuracy) {
  // The centre has a trace too, and so has a probe.
  constexpr double share_of_memory = 0.25;
  trial_ = {controls, nullptr, {share_of_memory * plant_.model.memory()}};
  const Course course{controls, {nullptr, timed_by(program_.constraints, controls), {}}};
  Watch watch = watch_for(course);
  watch.trace = &trial_.trace;
  watch.earlier = converged_.get();
  if (converged_) watch.guide = &linearizer_.trace();
  watch.tolerated_change = tolerated_change(course);
  watch.accuracy = accuracy;
  trial_.simulation = std::make_shared<const RecordedSimulation>(
      plant_.model.simulate(controls, std::nullopt, false, watch));
}

void LinearizedSurrogate::centre_on_trial(bool is_near) {
  const Vector sizes = program_.model ? control_sizes() : Vector();
  centre_ = std::exchange(trial_, {});

  const Halving& own = centre_.simulation->halving;
  if (!converged_ || own.has_converged || (converged_->halving.is_rough && own.is_rough))
    converged_ = centre_.simulation;
  linearizer_.centre_on(centre_.controls, *centre_.simulation, std::move(centre_.trace), sizes,
                        is_near);
  require_memory_for(linearizer_.model()->mode_count());
  if (!separator_) return;
  plant_.model.on_workers([&] { separator_->baseline()->record(linearizer_.trace()); });
  separator_->note_simulation(centre_.controls);
  if (!scenario_.has_free_durations()) return;
  linearize_durations({});
  separator_->follow_peaks();
}

void LinearizedSurrogate::linearize_durations(const Matrix& reach) {
  const GridConstraints timed = program_.constraints->timed_by(centre_.controls);
  const std::shared_ptr<const SensorHistory> history(centre_.simulation,
                                                     &centre_.simulation->history);
  program_.centre = centre_.controls;
  program_.duration_slopes = costs_.duration_slopes({timed, centre_.controls, *history});
  program_.constraints = std::make_shared<GridConstraints>(timed.linearized(
      std::make_shared<DurationSlopes>(scenario_, centre_.controls, history, reach)));
  separator_->hold_to(program_.constraints);
}

Vector LinearizedSurrogate::control_sizes() const {
  const Bounds bounds =
      ControlRows(scenario_, scenario_.time.middle()).bounds(length(scenario_.controls));
  const Eigen::ArrayXd ranges = bounds.upper - bounds.lower;
  const Vector usual =
      program_.units.controls.cwiseMax(centre_.controls.cwiseAbs().rowwise().maxCoeff());
  Vector sizes = (ranges > 0 && ranges < no_bound).select(ranges, usual);

  // A duration's range may be far wider than the changes that matter.
  const int durations = scenario_.free_durations();
  sizes.tail(durations) = program_.units.controls.tail(durations);
  return sizes;
}

bool LinearizedSurrogate::confirm_model() {
  if (!linearizer_.confirm(control_sizes())) return false;
  plan_on(linearizer_.model());
  return true;
}

void LinearizedSurrogate::begin() {
  const HeatMonitor& monitor = plant_.model.monitor();
  monitor.stage("Reducing the model of " + plant_.model.size_text());
  centre_on_trial(false);
  plan_on(linearizer_.model());
  if (!is_local()) confirm_model();
  monitor.stage(fmt::format("  {} modes", linearizer_.model()->mode_count()));
}

Candidate LinearizedSurrogate::simulate(Candidate predicted) {
  Plan& plan = predicted.plan;
  if (!gives_bounds()) {
    const std::string reason = fmt::format(
        "the reduced model is off by a relative {:.1e}, above Time/Tolerance", linearizer_.error());
    plan.lower_bound.reset();
    if (task_.options.prove_global) plan.evidence.doubt = "there is no proof, since " + reason;
    if (plan.status == Status::infeasible)
      plan.evidence = {Finding::nothing,
                       "no schedule was found that keeps the limits, but " + reason};
    judge(plan);
  }
  if (!plan.feasible()) return predicted;
  const Matrix& controls = predicted.course->controls;
  if (are_alike(controls, centre_.controls)) {
    trial_ = {};
    return held_against(predicted, centre_.simulation);
  }
  plant_.model.monitor().stage("Simulating the full model");
  if (!trial_.simulation || !are_alike(controls, trial_.controls)) try_out(controls);
  return held_against(predicted, trial_.simulation);
}

bool LinearizedSurrogate::update(const Candidate& simulated, int /*round*/) {
  const Course& course = *simulated.course;
  if (simulated.plan.status == Status::infeasible) {
    if (!separator_) return false;
    // The rows are exact for the centre, and so nearly exact for any schedule that may do.
    if (!nearest_ || are_alike(nearest_->controls, centre_.controls))
      return ease_limits(*centre_.simulation);
    try_out(nearest_->controls);
  } else if (!course.simulation || !trial_.simulation ||
             !team_.any(simulated.violation > 0 ||
                        (!simulated.plan.cut_short &&
                         (!course.verification->agrees || (separator_ && is_misled(course)))))) {
    return false;
  }
  plant_.model.monitor().stage("Correcting the reduced model by a simulation");
  centre_on_trial(true);
  if (separator_) (void)separator_->add_cuts(*linearizer_.model(), centre_.controls);
  plan_on(linearizer_.model());
  return true;
}

}  // namespace orcon::ocp
