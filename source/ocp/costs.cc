#include "ocp/costs.h"

#include <algorithm>

#include "model/time/schedule.h"
#include "ocp/rules/duration_slopes.h"
#include "ocp/rules/timeline.h"

namespace orcon::ocp {

HeatCosts::HeatCosts(const Scenario& scenario)
    : scenario_(scenario), price_weights_(price_weights(scenario.controls, scenario.time)) {}

Vector HeatCosts::prices_of(const Matrix& schedule) const {
  return (scenario_.has_free_durations()
              ? price_weights(scenario_.controls, scenario_.grid_of(schedule))
              : price_weights_)
      .cwiseProduct(schedule)
      .rowwise()
      .sum();
}

Vector HeatCosts::duration_slopes(const RuleCheck& check) const {
  const auto cost_of = [&](const Matrix& schedule) {
    const double cost = ControlCost(scenario_, schedule).sum() + prices_of(schedule).sum();
    if (scenario_.penalties.empty()) return cost;
    const GridConstraints constraints = check.constraints().timed_by(schedule);
    return cost + RuleCheck(constraints, schedule, check.history()).penalties().sum();
  };
  Vector slopes = Vector::Zero(length(scenario_.controls));
  for (const Nudge& nudge : Nudge::all_of(scenario_, check.controls()))
    slopes[nudge.control] = (cost_of(nudge.longer) - cost_of(nudge.shorter)) / nudge.width();
  return slopes.tail(scenario_.free_durations());
}

Vector HeatCosts::start_costs(const RuleCheck& check) const {
  Vector costs(length(scenario_.controls));
  for (int k = 0; k < length(costs); ++k)
    costs[k] = scenario_.controls[k].switching.start_cost.value *
               Timeline(scenario_, k, check.controls()).starts();
  return costs;
}

double HeatCosts::objective(const Simulation& run, const RuleCheck& check) const {
  return run.objective + prices_of(check.controls()).sum() + start_costs(check).sum() +
         check.penalties().sum();
}

double HeatCosts::error_scale(const ReducedModel& model, const RuleCheck& check) const {
  return model.error_scale(check.controls()) + prices_of(check.controls()).lpNorm<1>() +
         start_costs(check).sum() + check.penalties().sum() +
         check.negligible_penalty() / scenario_.time_tolerance;
}

ObjectiveParts HeatCosts::split(double whole, const Course& course) const {
  const RuleCheck check = course.check();
  ObjectiveParts parts{{}, prices_of(check.controls()), start_costs(check), check.penalties()};
  const double left = std::max(whole - ControlCost(scenario_, check.controls()).sum() -
                                   parts.prices.sum() - parts.start_costs.sum(),
                               0.0);
  if (!course.simulation) {
    const double tracked = std::max(left - parts.penalties.sum(), 0.0);
    const double at_end =
        std::clamp(course.program.model->final_cost(check.controls()), 0.0, tracked);
    parts.tracking = {tracked - at_end, at_end, {}};
    return parts;
  }
  const TrackingCost& full = course.simulation->tracking;
  const double sum = full.sum() + parts.penalties.sum();
  const double factor = sum > 0 ? left / sum : 0;
  parts.tracking = {factor * full.state, factor * full.final_state, factor * full.sensors};
  parts.penalties *= factor;
  return parts;
}

}  // namespace orcon::ocp
