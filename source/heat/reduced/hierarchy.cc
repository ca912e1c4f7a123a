#include "heat/reduced/hierarchy.h"

#include <algorithm>
#include <cmath>

#include "heat/reduced/node_constraints.h"

namespace orcon {
namespace {

/// The fewest steps, by halving, that still follow the target closely.
int coarsest_steps(const Matrix& target) {
  constexpr int fewest_steps = 30;
  constexpr double tolerated_error = 0.015;
  const int all = static_cast<int>(target.cols()) - 1;
  if (target.size() == 0) return all;
  const double variation = (target.colwise() - target.rowwise().mean()).cwiseAbs().sum();
  const double allowed = tolerated_error * variation + 1e-9 * target.cwiseAbs().sum();
  int steps = all;
  while (steps / 2 >= fewest_steps &&
         (resampled(resampled(target, steps / 2), all) - target).cwiseAbs().sum() <= allowed) {
    steps /= 2;
  }
  return steps;
}

/// The steps and the modes of each level.
std::vector<std::pair<int, int>> plan_levels(const Projection& projection,
                                             const HeatSettings& settings) {
  const int steps = settings.time.steps;
  const int coarsest =
      coarsest_steps(settings.desired_state ? projection.target_loads : settings.desired_controls);
  std::vector<std::pair<int, int>> plan{{steps, projection.accurate_size}};
  if (settings.constraints.pairs.empty() && coarsest == steps) return plan;
  if (projection.accurate_size > 2 * projection.rough_size)
    plan.emplace_back(steps, projection.rough_size);
  while (plan.back().first > coarsest) {
    plan.emplace_back(std::max(plan.back().first / 4, coarsest), projection.rough_size);
  }
  std::reverse(plan.begin(), plan.end());
  return plan;
}

}  // namespace

ControlHierarchy build_hierarchy(const Projection& projection, const HeatSettings& settings,
                                 bool coarse_levels) {
  const auto aimed_model = [&](int steps, int modes) {
    ModalModel model(projection, modes, settings, steps);
    model.aim(projection, settings);
    return model;
  };
  const ControlUnits units =
      estimate_control_units(aimed_model(settings.time.steps, projection.rough_size), settings);

  ControlHierarchy hierarchy;
  std::vector<std::pair<int, int>> plan = plan_levels(projection, settings);
  if (!coarse_levels) plan = {plan.back()};
  for (const auto& [steps, modes] : plan) {
    ModalModel model = aimed_model(steps, modes);
    const ControlProgram::Form form =
        ControlProgram::cheaper_form(model, length(units.inputs), hierarchy.finest == nullptr);
    const auto program =
        std::make_shared<const ControlProgram>(std::move(model), settings, units, form);
    Level& level = hierarchy.instance.levels.emplace_back(program->level());
    level.lift = [coarse = hierarchy.finest, program](const Vector& x) {
      return program->point(resampled(coarse->inputs(x), program->steps()));
    };
    hierarchy.finest = program;
  }
  hierarchy.instance.visible_count = length(settings.controls) * settings.time.nodes();
  hierarchy.instance.complete = [&settings, program = hierarchy.finest](const Vector& controls) {
    return program->point(
        with_slacks(settings, controls.reshaped(length(settings.controls), settings.time.nodes())));
  };
  return hierarchy;
}

double program_memory(const HeatSettings& settings, int modes) {
  const ConstraintSet& set = settings.constraints;
  const double nodes = settings.time.nodes();
  const double inputs = length(settings.controls) + length(set.slacks);
  const double rows = length(set.inequalities) + length(set.equalities) + length(set.sides) +
                      3.0 * length(set.pairs);
  const double entries = std::min(std::pow(modes + inputs, 2), nodes * inputs * inputs);
  return nodes * (250 * entries + 1000 * (modes + inputs + rows));
}

}  // namespace orcon
