#include "job/heat_program.h"

#include <fmt/format.h>

#include <utility>

#include "model/time/schedule.h"
#include "mpoc/solve/driver.h"
#include "ocp/program/uniqueness.h"

namespace orcon {
namespace {

/// If the full model disagrees, the reduced one is fitted this much more closely, this many times.
constexpr double tightening = 100;
constexpr int most_tightenings = 2;
/// The effort of the search for controls by which a study or a proof chooses its substeps.
constexpr double scouting_effort = 0.1;

}  // namespace

HeatProgram::HeatProgram(const RunContext& context, const HeatSettings& settings, HeatControl& heat,
                         std::shared_ptr<const GridConstraints> constraints)
    : context_(context),
      settings_(settings),
      heat_(heat),
      fitted_tolerance_(settings.reduction_tolerance) {
  program_.constraints = std::move(constraints);
  context.terminal.line(fmt::format("Reducing the model of {} vertices", heat.vertex_count()));
  // A proof and a comparison of methods need a model that is right for all controls.
  const bool starts_rough = context_.searches() && !context.job.options.prove_global;
  adopt(heat.reduce(starts_rough ? &Reduction::rough : &Reduction::for_all_controls,
                    !context_.searches()));
  if (settings.scheme == Scheme::resolved && !starts_rough) adopt(with_settled_substeps());
  context.terminal.line(fmt::format("  {} modes", projection_.size));
  if (const auto warning = warn_of_free_controls(settings, projection_.loads))
    context.terminal.warning(*warning);
}

Matrix HeatProgram::controls_of(const Result& result) const {
  const int nodes = settings_.time.nodes();
  return with_held_ends(
      settings_.controls,
      with_exact_levels(
          settings_,
          result.x.reshaped(length(result.x) / nodes, nodes).topRows(length(settings_.controls))));
}

Projection HeatProgram::with_settled_substeps() {
  const Instance instance = build_hierarchy(program_, projection_, settings_, true);
  Options options;
  options.effort = scouting_effort;
  Monitor silent;
  silent.stop = [this] { return context_.deadline.has_passed(0); };
  Matrix controls = Matrix::Zero(length(settings_.controls), settings_.time.nodes());
  context_.team.on_root([&] {
    const Result scouted = solve(instance, {}, options, silent, Team());
    if (scouted.feasible()) controls = controls_of(scouted);
  });
  context_.team.broadcast(controls);
  return heat_.reduce(
      [&](Reduction& reduction) { return reduction.resolved_for(controls, projection_.size); },
      !context_.searches());
}

void HeatProgram::adopt(Projection projection) {
  const auto model = std::make_shared<const ModalModel>(projection, projection.size, settings_,
                                                        settings_.time.steps, settings_.scheme);
  if (settings_.limits_sensors() && !keeper_) {
    keeper_.emplace(heat_, *program_.constraints);
    keeper_->seed(
        *model,
        control_program(model, program_.constraints, keeper_->model_for(*model)).units.controls);
  }
  if (!projection.converged && projection_.converged && !context_.job.verify) {
    context_.terminal.warning(
        "the reduced model stopped growing before its estimate met the tolerance; set "
        "Reduction/Verify to see its error");
  }
  projection_ = std::move(projection);
  program_ =
      control_program(model, program_.constraints, keeper_ ? keeper_->model_for(*model) : nullptr);
  // New cuts may call for another search.
  instance_ = build_hierarchy(program_, projection_, settings_,
                              context_.searches() && (keeper_ || !is_fitted_));
  instance_.is_provisional = instance_.is_provisional && !is_fitted_;
}

void HeatProgram::rebuild() {
  if (keeper_) program_.sensors = keeper_->model_for(*program_.model);
  const bool is_provisional = instance_.is_provisional;
  ControlProgram own = program_;
  if (is_soft_) {
    own.constraints = std::make_shared<GridConstraints>(own.constraints->softened(
        stiff_weights(ProgramRows(own.constraints, *own.model, own.sensors.get()), own.units)));
  }
  instance_ = build_hierarchy(own, projection_, settings_, context_.searches() && !is_soft_);
  instance_.is_provisional = is_provisional;
}

bool HeatProgram::refit(const Matrix& controls, int least_size) {
  Projection projection = heat_.reduce([&](Reduction& reduction) {
    return reduction.fitted_to(controls, fitted_tolerance_, least_size);
  });
  projection_.is_accurate = true;
  if (projection.size <= projection_.size && settings_.scheme != Scheme::resolved) return false;
  context_.terminal.line("Fitting the reduced model to these controls");
  adopt(std::move(projection));
  context_.terminal.line(fmt::format("  {} modes", projection_.size));
  return true;
}

void HeatProgram::fit_to(const Matrix& controls) {
  instance_.is_provisional = false;
  is_fitted_ = true;
  refit(controls, projection_.size);
}

bool HeatProgram::fit_closer(const Matrix& controls) {
  if (!is_fitted_ || tightenings_++ >= most_tightenings) return false;
  fitted_tolerance_ /= tightening;
  return refit(controls, projection_.size + 1);
}

bool HeatProgram::tighten(const Matrix& controls) {
  if (!keeper_) return false;
  prediction_ = keeper_->predict(*program_.model, controls);
  if (!keeper_->tighten(*program_.model, controls, prediction_)) return false;
  rebuild();
  return true;
}

void HeatProgram::note_simulation(const Matrix& controls) {
  if (keeper_) keeper_->note_simulation(controls);
}

void HeatProgram::correct(const Matrix& controls, bool with_more_modes) {
  if (with_more_modes) refit(controls, projection_.size + 1);
  if (!tighten(controls)) rebuild();
}

bool HeatProgram::soften(bool is_soft) {
  if (!keeper_ || !program_.constraints->has_choices()) return false;
  is_soft_ = is_soft;
  rebuild();
  return true;
}

bool HeatProgram::sharpen() {
  if (!keeper_ || std::exchange(is_sharp_, true)) return false;
  context_.terminal.line("Checking that with a more exact model");
  // A baseline from a whole simulation is true to the tolerance.
  if (!keeper_->has_simulation()) {
    const Matrix zero = Matrix::Zero(length(settings_.controls), settings_.time.nodes());
    (void)heat_.simulate(zero, std::nullopt);
    keeper_->note_simulation(zero);
  }
  Projection projection = heat_.reduce(&Reduction::for_all_controls, !context_.searches());
  projection.size = std::max(projection.size, projection_.size);
  // A point that is found after all still needs its substeps.
  projection.is_accurate = projection_.is_accurate;
  adopt(std::move(projection));
  return true;
}

}  // namespace orcon
