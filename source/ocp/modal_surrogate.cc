#include "ocp/modal_surrogate.h"

#include <fmt/format.h>

#include "model/time/schedule.h"
#include "mpoc/solve/driver.h"
#include "ocp/program/hierarchy.h"
#include "ocp/program/uniqueness.h"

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

}  // namespace

ModalSurrogate::ModalSurrogate(Plant& plant, HeatTask task)
    : HeatSurrogate(plant, std::move(task)) {
  const HeatMonitor& monitor = plant.model.monitor();
  monitor.stage("Reducing the model of " + plant.model.size_text());
  // A proof and a comparison of methods need a model that is right for all controls.
  const bool starts_rough = task_.searches && !task_.options.prove_global;
  // The full model tells if an earlier size no longer does.
  if (starts_rough && task_.modes > 0 && task_.verifies) {
    adopt(inherited_for(controls_of(task_.start)));
  } else {
    adopt(reduce(starts_rough ? &Reduction::rough : &Reduction::for_all_controls));
  }
  if (scenario_.scheme == Scheme::resolved && !starts_rough) adopt(with_converged_substeps());
  monitor.stage(fmt::format("  {} modes", projection_.size));
  if (const auto warning = warn_of_free_controls(scenario_, projection_.loads))
    monitor.warning(*warning);
}

Projection ModalSurrogate::reduce(const std::function<Projection(Reduction&)>& choose) const {
  Projection projection = plant_.reduce(choose);
  require_memory_for(projection.size);
  return projection;
}

Projection ModalSurrogate::inherited_for(const Matrix& controls) const {
  Projection projection = reduce([&](Reduction& reduction) {
    return reduction.as_before(controls, reduction.size_with(task_.modes));
  });
  projection.fitted_tolerance = scenario_.reduction_tolerance;
  projection.is_inherited = true;
  return projection;
}

Projection ModalSurrogate::with_converged_substeps() const {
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

void ModalSurrogate::adopt(Projection projection) {
  const auto model = std::make_shared<const ModalModel>(projection, projection.size, scenario_,
                                                        scenario_.time.steps, scenario_.scheme);
  if (has_cuts() && !separator_) {
    separator_.emplace(
        plant_.model, [this](int size) { return plant_.reduction().vectors(size); },
        program_.constraints);
    plant_.model.on_workers(
        [&] { separator_->baseline()->record_free_response(plant_.model.memory()); });
    separator_->note_simulation(Matrix::Zero(length(scenario_.controls), scenario_.time.nodes()));
  }
  if (!projection.converged && projection_.converged && !task_.verifies) {
    plant_.model.monitor().warning(
        "the reduced model stopped growing before its estimate met the tolerance; set "
        "Reduction/Verify to see its error");
  }
  projection_ = std::move(projection);
  plan_on(model);
}

Instance ModalSurrogate::grids_for(const ControlProgram& own, Use use) const {
  if (formulated_.model != own.model || formulated_.constraints != own.constraints ||
      formulated_.sensors != own.sensors) {
    formulation_ = nullptr;
    formulation_ = own.formulation();
    formulated_ = own;
  }
  return build_hierarchy(own, projection_, scenario_, use == Use::search && task_.searches,
                         formulation_);
}

Candidate ModalSurrogate::simulate(Candidate predicted) {
  if (predicted.plan.feasible() && projection_.is_inherited && !simulation_) {
    projection_.is_accurate = inherited_for(predicted.course->controls).target.samples.count() ==
                              projection_.target.samples.count();
  }
  // A rough model is fitted first.
  if (!predicted.plan.feasible() || !projection_.is_accurate) return predicted;
  const Course& course = *predicted.course;
  predicted.violation = 0;
  if (!task_.simulate) return predicted;
  if (!simulation_ || !are_alike(course.controls, simulated_controls_)) {
    Watch watch = watch_for(course);
    watch.prices = costs_.prices_of(course.controls).lpNorm<1>();
    if (separator_) {
      watch.earlier = simulation_.get();
      watch.baseline = separator_->baseline();
    }
    simulation_ =
        std::make_shared<const RecordedSimulation>(task_.simulate(course.controls, watch));
    simulated_controls_ = course.controls;
    if (separator_) separator_->note_simulation(course.controls);
  }
  return held_against(predicted, simulation_);
}

bool ModalSurrogate::update(const Candidate& simulated, int round) {
  const Plan& plan = simulated.plan;
  const Course& course = *simulated.course;
  if (plan.status == Status::infeasible)
    return fit_to_all_controls() || (separator_ && ease_limits(*simulation_));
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

bool ModalSurrogate::fit(const Matrix& controls, double tolerance, int least_size) {
  const bool has_size = projection_.is_inherited && !projection_.is_accurate;
  Projection projection = reduce([&](Reduction& reduction) {
    return has_size ? reduction.as_before(controls, least_size)
                    : reduction.fitted_to(controls, tolerance, least_size);
  });
  projection_.is_accurate = true;
  projection_.fitted_tolerance = projection.fitted_tolerance = tolerance;
  if (projection.size <= projection_.size && scenario_.scheme != Scheme::resolved) return false;
  projection.suits_all_controls = projection_.suits_all_controls;
  plant_.model.monitor().stage("Fitting the reduced model to these controls");
  adopt(std::move(projection));
  plant_.model.monitor().stage(fmt::format("  {} modes", projection_.size));
  return true;
}

bool ModalSurrogate::fit_to_all_controls() {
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

void ModalSurrogate::estimate_time_error(Course& course) {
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

}  // namespace orcon::ocp
