#include "ocp/program/hierarchy.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/time/schedule.h"

namespace orcon::ocp {
namespace {

/// From one grid to the next the steps grow by this factor, so that a coarse grid costs little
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

std::shared_ptr<const ModalModel> model_with_target(const Projection& projection, int modes,
                                                    const Scenario& scenario, int steps) {
  return std::make_shared<ModalModel>(projection, modes, scenario, steps, scenario.scheme);
}

}  // namespace

ControlProgram control_program(const Projection& projection, const Scenario& scenario) {
  return control_program(
      model_with_target(projection, projection.size, scenario, scenario.time.steps),
      std::make_shared<GridConstraints>(scenario), nullptr);
}

ControlProgram control_program(std::shared_ptr<const ReducedModel> model,
                               std::shared_ptr<const GridConstraints> constraints,
                               std::shared_ptr<const SensorModel> sensors,
                               const ControlProgram& about) {
  ControlUnits units = estimate_control_units(
      *model, ProgramRows(constraints, *model, sensors.get()), about.duration_slopes);
  return {std::move(model), std::move(constraints), std::move(units),     std::move(sensors),
          about.centre,     about.reaches,          about.duration_slopes};
}

Instance build_hierarchy(const ControlProgram& finest, const Projection& projection,
                         const Scenario& scenario, bool coarse_grids,
                         std::shared_ptr<const Formulation> formulated) {
  Instance instance{{formulated ? std::move(formulated) : finest.formulation()},
                    !projection.is_accurate};
  // A schedule of levels does not carry over from one grid to another.
  if (!coarse_grids || !finest.constraints->has_disjunctions() || scenario.has_levels())
    return instance;
  const auto prepend = [&](int steps, bool at_all_times) {
    const auto model = model_with_target(projection, projection.rough_size, scenario, steps);
    const ControlProgram coarse{
        model, std::make_shared<GridConstraints>(scenario, model->time, at_all_times), finest.units,
        finest.sensors};
    instance.grids.insert(instance.grids.begin(), coarse.formulation());
  };
  if (projection.size > 2 * projection.rough_size)
    prepend(scenario.time.steps, scenario.at_all_times);
  // Phases would end inside the steps of a coarse grid.
  if (!scenario.phases.empty()) return instance;
  // Rules that hold between a coarse grid's nodes hold at a fine one's, and a switch costs alike.
  const auto at_nodes = [&](const Matrix& values) -> Matrix {
    return values.size() == 0 ? values
                              : values(Eigen::all, projection.target.samples.node_samples());
  };
  const Matrix target =
      scenario.desired_state ? at_nodes(projection.target.loads) : desired_controls(scenario);
  const Matrix sensors = at_nodes(projection.target.sensors);
  const Matrix prices = scenario.has_prices()
                            ? Matrix(price_weights(scenario.controls, scenario.time)
                                         .middleCols(1, scenario.time.steps - 1))
                            : Matrix();
  for (int steps = scenario.time.steps / step_ratio;
       steps >= fewest_steps && follows(target, steps) && follows(sensors, steps) &&
       follows(prices, steps);
       steps /= step_ratio)
    prepend(steps, true);
  return instance;
}

double program_memory(const Scenario& scenario, int modes, bool with_ipopt) {
  const ConstraintSet& set = scenario.constraints;
  const double nodes = scenario.time.nodes();
  const double inputs = length(scenario.controls) + length(set.soft) + length(set.slacks);
  const double rows = length(set.inequalities) + length(set.equalities) + length(set.sides) +
                      3.0 * length(set.pairs);
  if (!with_ipopt)
    return nodes * (100.0 * modes * length(scenario.controls) + 1000 * (inputs + rows));
  const double entries = std::min(std::pow(modes + inputs, 2), nodes * inputs * inputs);
  return nodes * (250 * entries + 1000 * (modes + inputs + rows));
}

}  // namespace orcon::ocp
