#include "ocp/costs.h"

#include <algorithm>

#include "model/time/schedule.h"
#include "ocp/rules/timeline.h"

namespace orcon {

HeatCosts::HeatCosts(const HeatSettings& settings)
    : settings_(settings), price_weights_(price_weights(settings.controls, settings.time)) {}

Vector HeatCosts::start_costs(const RuleCheck& check) const {
  Vector costs(length(settings_.controls));
  for (int k = 0; k < length(costs); ++k)
    costs[k] = settings_.controls[k].switching.start_cost.value *
               Timeline(settings_, k, check.controls()).starts();
  return costs;
}

double HeatCosts::objective(const Simulation& run, const RuleCheck& check) const {
  return run.objective + prices(check).sum() + start_costs(check).sum() + check.penalties().sum();
}

double HeatCosts::error_scale(const ModalModel& model, const RuleCheck& check) const {
  return model.error_scale(check.controls()) + prices(check).lpNorm<1>() +
         start_costs(check).sum() + check.penalties().sum() +
         check.negligible_penalty() / settings_.time_tolerance;
}

void HeatCosts::split(double whole, const RuleCheck& check, const ModalModel* model,
                      HeatFindings& findings) const {
  findings.prices = prices(check);
  findings.start_costs = start_costs(check);
  findings.penalties = check.penalties();
  const double left = std::max(whole - ControlCost(settings_, check.controls()).sum() -
                                   findings.prices.sum() - findings.start_costs.sum(),
                               0.0);
  if (findings.simulation == nullptr) {
    const double tracked = std::max(left - findings.penalties.sum(), 0.0);
    const double at_end = std::clamp(model->final_cost(check.controls()), 0.0, tracked);
    findings.tracking = {tracked - at_end, at_end, {}};
    return;
  }
  const TrackingCost& full = findings.simulation->tracking;
  const double sum = full.sum() + findings.penalties.sum();
  const double factor = sum > 0 ? left / sum : 0;
  findings.tracking = {factor * full.state, factor * full.final_state, factor * full.sensors};
  findings.penalties *= factor;
}

}  // namespace orcon
