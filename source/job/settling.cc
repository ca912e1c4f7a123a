// From a solver's result to one that holds in the true model.

#include <algorithm>
#include <cmath>
#include <utility>

#include "job/run.h"
#include "mpoc/solve/driver.h"

namespace orcon {
namespace {

/// Each round adds a row for every instant that breaks a limit, so some ten are usual.
constexpr int most_rounds = 100;
constexpr int rough_rounds = 8;
/// New rows that raise the objective by more than this share may favour another branch.
constexpr double change_worth_a_search = 1e-3;
constexpr int most_searches = 4;
constexpr int most_approaches = 3;
/// A proof is repeated only if it finds a better point that needs more rows.
constexpr int most_proofs = 20;

}  // namespace

void Run::continue_with(Plan next) {
  Plan& result = outcome_.result;
  next.iterations += result.iterations;
  next.work += result.work;
  next.optimize_seconds += result.optimize_seconds;
  next.prove_seconds += result.prove_seconds;
  if (next.relaxation.empty()) next.relaxation = std::move(result.relaxation);
  result = std::move(next);
  lacks_stationarity_ = false;
}

void Run::settle(const Instance& instance) {
  int approaches = 0;
  for (tighten(instance);; tighten(instance)) {
    const Structure& structure = instance.problem().structure();
    outcome_.variable_count = structure.variable_count();
    outcome_.nonzero_count = length(structure.jacobian) + length(structure.hessian);
    if (outcome_.result.feasible()) verify(instance);
    if (outcome_.result.status == Status::failed && approaches++ < most_approaches &&
        approach_softly(instance))
      continue;
    if (outcome_.result.status != Status::infeasible) return;
    // If that is cut short, nothing has been shown.
    const Status status = std::exchange(outcome_.result.status, Status::failed);
    const std::string message = std::exchange(outcome_.result.message, Interrupted().what());
    const bool is_sharper = subject_->sharpen();
    std::tie(outcome_.result.status, outcome_.result.message) = std::tie(status, message);
    if (!is_sharper) return;
    has_changed_ = true;
    optimize(instance);
  }
}

void Run::readjust_result(const Instance& instance, Scope scope) {
  has_changed_ = true;
  lacks_stationarity_ = scope == Scope::local;
  outcome_.result = readjust(instance, outcome_.result, options_, monitor_, context_.team, scope);
}

void Run::classify_result(const Instance& instance) {
  Plan& result = outcome_.result;
  Options settled = options_;
  settled.polish = true;
  Plan next = conclude(instance, {}, result.x, settled, monitor_, context_.team);
  next.cut_short = next.cut_short || result.cut_short;
  next.lower_bound = result.lower_bound;
  continue_with(std::move(next));
}

void Run::tighten(const Instance& instance, bool roughly) {
  Plan& result = outcome_.result;
  for (int search = 0;; ++search) {
    const double before = result.objective;
    for (int round = 0; round < (roughly ? rough_rounds : most_rounds) && result.feasible() &&
                        subject_->tighten(result);
         ++round)
      readjust_result(instance, Scope::local);
    const bool is_settled =
        !(result.objective - before > change_worth_a_search * std::abs(before)) ||
        instance.problem().structure().pairs.empty();
    if (!context_.searches() || search == (roughly ? 1 : most_searches) || !result.feasible() ||
        context_.team.any(is_settled || result.cut_short))
      return;
    Plan next =
        solve(instance, instance.finest().visible(result.x), options_, monitor_, context_.team);
    if (!context_.team.any(!next.feasible() || next.objective > result.objective))
      continue_with(std::move(next));
  }
}

bool Run::approach_softly(const Instance& instance) {
  Plan& result = outcome_.result;
  if (!context_.searches() || context_.team.any(result.cut_short) || !subject_->soften(true))
    return false;
  context_.terminal.line("Looking for the schedule that breaks the limits least");
  has_changed_ = true;
  const Plan failed = result;
  continue_with(solve(instance, {}, options_, monitor_, context_.team));
  tighten(instance, true);
  // This also predicts the sensors for the last point.
  if (result.feasible()) (void)subject_->tighten(result);
  const bool has_point = result.feasible();
  const std::string breach = has_point ? subject_->worst_breach(result) : "";
  const Vector controls =
      result.x.reshaped(length(result.x) / instance.finest().stages, instance.finest().stages)
          .topRows(length(context_.job.names))
          .reshaped();
  subject_->soften(false);
  if (has_point) {
    continue_with(solve(instance, controls, options_, monitor_, context_.team));
  } else {
    result = failed;
  }
  if (result.status == Status::failed && !breach.empty()) {
    result.message =
        "no schedule was found that keeps the limits, although there may be one; the nearest " +
        breach +
        ". Ease that, move it to a 'subsection Penalty NAME', or raise Solver/Effort or Time/Steps";
  }
  return result.status != Status::failed;
}

void Run::verify(const Instance& instance) {
  Plan& result = outcome_.result;
  const auto keep = [&] {
    if (!context_.team.is_root()) return;
    describe();
    fall_back_on(outcome_);
  };
  if (instance.is_provisional) {
    keep();
    const Stopwatch clock;
    try {
      subject_->refine(result);
    } catch (const Interrupted&) {
      result.cut_short = true;
    }
    outcome_.model_seconds += clock.seconds();
    // Only a search starts on a rough model.
    readjust_result(instance, Scope::thorough);
    tighten(instance);
  }
  while (result.feasible()) {
    if (std::exchange(lacks_stationarity_, false)) classify_result(instance);
    keep();
    if (subject_->verify(result, frame_target())) return;
    readjust_result(instance, context_.searches() ? Scope::thorough : Scope::local);
    tighten(instance);
  }
}

void Run::prove_settled(const Instance& instance) {
  Plan& result = outcome_.result;
  Options proving = options_;
  proving.prove_global = true;
  for (int proof = 0; proof < most_proofs && result.status != Status::infeasible; ++proof) {
    const std::optional<double> earlier_bound = result.lower_bound;
    continue_with(result.feasible()
                      ? conclude(instance, {}, result.x, proving, monitor_, context_.team)
                      : solve(instance, {}, proving, monitor_, context_.team));
    context_.terminal.keep_status();
    if (result.feasible() && result.status != Status::optimal && earlier_bound)
      result.lower_bound = std::clamp(result.lower_bound.value_or(-infinity),
                                      std::min(*earlier_bound, result.objective), result.objective);
    has_changed_ = false;
    settle(instance);
    if (!has_changed_) return;
  }
  if (result.feasible()) result.message = "the proof is open, since each attempt needed more rows";
}

}  // namespace orcon
