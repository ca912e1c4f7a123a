#include "mpoc/judge.h"

#include <algorithm>

namespace orcon::mpoc {
namespace {

Status status_of(const Evidence& evidence, Stationarity stationarity) {
  if (evidence.finding == Finding::infeasible) return Status::infeasible;
  if (!evidence.objection.empty()) return Status::failed;
  if (evidence.finding == Finding::optimal && evidence.doubt.empty()) return Status::optimal;
  return stationarity == Stationarity::none ? Status::feasible : Status::stationary;
}

}  // namespace

void judge(Plan& plan) {
  const Evidence& evidence = plan.evidence;
  plan.status = status_of(evidence, plan.stationarity.kind);
  plan.message = plan.feasible() ? evidence.doubt : evidence.objection;
  plan.unbounded = evidence.finding == Finding::unbounded;
  if (plan.feasible() && plan.lower_bound)
    plan.lower_bound = std::min(*plan.lower_bound, plan.objective);
  // Where the objective is itself rounding, so is its distance from a bound that has met it.
  constexpr double beyond_any_model_error = 0.1;
  if (plan.feasible() && plan.lower_bound && plan.closure != Closure::open &&
      plan.status != Status::optimal && plan.gap().value_or(infinity) > beyond_any_model_error)
    plan.lower_bound = plan.objective;
  if (plan.status == Status::infeasible || plan.unbounded) plan.lower_bound.reset();
  if (plan.status == Status::optimal || plan.status == Status::infeasible) plan.cut_short = false;
}

}  // namespace orcon::mpoc
