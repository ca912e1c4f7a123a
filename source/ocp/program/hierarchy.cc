#include "ocp/program/hierarchy.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/time/schedule.h"

namespace orcon {
namespace {

/// From one level to the next the steps grow by this factor, so that a coarse level costs little
/// and the end of a run moves by few steps.
constexpr int step_ratio = 4;
/// A coarser grid would be too crude a guide.
constexpr int fewest_steps = 24;

/// Whether a grid with these steps follows the target closely.
bool follows(const Matrix& target, int steps) {
  if (target.size() == 0) return true;
  constexpr double tolerated_error = 0.015;
  const double variation = (target.colwise() - target.rowwise().mean()).cwiseAbs().sum();
  const Matrix coarse = resampled(resampled(target, steps), static_cast<int>(target.cols()) - 1);
  return (coarse - target).cwiseAbs().sum() <=
         tolerated_error * variation + 1e-9 * target.cwiseAbs().sum();
}

std::shared_ptr<const ModalModel> aimed_model(const Projection& projection, int modes,
                                              const HeatSettings& settings, int steps) {
  return std::make_shared<ModalModel>(projection, modes, settings, steps, settings.scheme);
}

}  // namespace

ControlProgram control_program(const Projection& projection, const HeatSettings& settings) {
  return control_program(aimed_model(projection, projection.size, settings, settings.time.steps),
                         std::make_shared<GridConstraints>(settings), nullptr);
}

ControlProgram control_program(std::shared_ptr<const ModalModel> model,
                               std::shared_ptr<const GridConstraints> constraints,
                               std::shared_ptr<const SensorModel> sensors) {
  ControlUnits units =
      estimate_control_units(*model, ProgramRows(constraints, *model, sensors.get()));
  return {std::move(model), std::move(constraints), std::move(units), std::move(sensors)};
}

Instance build_hierarchy(const ControlProgram& finest, const Projection& projection,
                         const HeatSettings& settings, bool coarse_levels) {
  Instance instance{{finest.formulation()}, !projection.is_accurate};
  // A schedule of levels does not carry over from one grid to another.
  if (!coarse_levels || !finest.constraints->has_choices() || settings.has_levels())
    return instance;
  const auto prepend = [&](int steps, bool at_all_times) {
    const auto model = aimed_model(projection, projection.rough_size, settings, steps);
    const ControlProgram coarse{
        model, std::make_shared<GridConstraints>(settings, model->time, at_all_times), finest.units,
        finest.sensors};
    instance.grids.insert(instance.grids.begin(), coarse.formulation());
  };
  if (projection.size > 2 * projection.rough_size)
    prepend(settings.time.steps, settings.at_all_times);
  // Rules that hold between a coarse grid's nodes hold at a fine one's, and a switch costs alike.
  const auto at_nodes = [&](const Matrix& values) -> Matrix {
    return values.size() == 0 ? values
                              : values(Eigen::all, projection.target.samples.node_samples());
  };
  const Matrix target =
      settings.desired_state ? at_nodes(projection.target.loads) : desired_controls(settings);
  const Matrix sensors = at_nodes(projection.target.sensors);
  const Matrix prices = settings.has_prices()
                            ? Matrix(price_weights(settings.controls, settings.time)
                                         .middleCols(1, settings.time.steps - 1))
                            : Matrix();
  for (int steps = settings.time.steps / step_ratio;
       steps >= fewest_steps && follows(target, steps) && follows(sensors, steps) &&
       follows(prices, steps);
       steps /= step_ratio)
    prepend(steps, true);
  return instance;
}

double program_memory(const HeatSettings& settings, int modes, bool with_ipopt) {
  const ConstraintSet& set = settings.constraints;
  const double nodes = settings.time.nodes();
  const double inputs = length(settings.controls) + length(set.soft) + length(set.slacks);
  const double rows = length(set.inequalities) + length(set.equalities) + length(set.sides) +
                      3.0 * length(set.pairs);
  if (!with_ipopt)
    return nodes * (100.0 * modes * length(settings.controls) + 1000 * (inputs + rows));
  const double entries = std::min(std::pow(modes + inputs, 2), nodes * inputs * inputs);
  return nodes * (250 * entries + 1000 * (modes + inputs + rows));
}

}  // namespace orcon
