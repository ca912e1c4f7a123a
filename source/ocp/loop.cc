#include "ocp/loop.h"

#include "parallel/mpi_team.h"

namespace orcon::ocp {
namespace {

/// Each costs a simulation. A rough model takes one round, and a correction of the limits one more.
constexpr int most_rounds = 12;

/// By true violation, and then by true objective. In doubt the later one is, as its surrogate was.
bool is_better(const Candidate& later, const Candidate& best) {
  if (!best.plan.feasible() || best.violation == infinity) return true;
  if (later.plan.status == Status::infeasible) return best.violation > 0;
  if (!later.plan.feasible()) return false;
  const auto is_worth_repair = [](const Candidate& broken, const Candidate& sound) {
    return broken.plan.objective + broken.repair_cost < sound.plan.objective;
  };
  if (later.violation < best.violation) return !is_worth_repair(best, later);
  if (later.violation > best.violation) return is_worth_repair(later, best);
  return later.plan.status == Status::optimal ||
         later.plan.objective <= best.plan.objective + best.accuracy + later.accuracy;
}

/// False if a simulation was stopped. The surrogate then has only its last problem to offer.
bool improve(Candidate& best, Plan plan, Surrogate& surrogate, const Planner& planner,
             const LoopSettings& settings, const Team& team) {
  const auto keep_if_better = [&](const Candidate& candidate) {
    for (const Candidate* own : {surrogate.centre(), &candidate}) {
      if (own != nullptr && team.any(is_better(*own, best))) best = *own;
    }
    take_accounts(best.plan, candidate.plan);
  };
  for (int round = 0;; ++round) {
    if (plan.status == Status::infeasible && surrogate.needs_nearest())
      plan = planner.with_nearest(plan);
    Candidate candidate = surrogate.predict(plan);
    if (settings.on_plan) settings.on_plan(surrogate.is_local() ? best : candidate);
    try {
      candidate = surrogate.simulate(candidate);
      // A verdict waits for all that the surrogate can learn, which is a few rounds' worth.
      const bool is_late =
          round + 1 >= most_rounds && plan.status != Status::infeasible && !surrogate.is_local();
      const bool is_last = is_late || !surrogate.update(candidate, round);
      keep_if_better(candidate);
      if (is_last) return true;
    } catch (const Interrupted&) {
      // A verdict of a rough surrogate shows nothing.
      if (!plan.feasible() || (surrogate.is_local() && candidate.violation == infinity))
        candidate.plan.evidence = {Finding::nothing, Interrupted().what()};
      candidate.plan.cut_short = true;
      judge(candidate.plan);
      keep_if_better(candidate);
      return false;
    }
    plan = planner.replan(plan);
  }
}

/// Tries the surrogate's further starts.
void compare_starts(Candidate& best, Surrogate& surrogate, const Planner& planner,
                    const LoopSettings& settings, const Team& team) {
  LoopSettings quiet = settings;
  // What is written on a stop is the best of all starts.
  if (settings.on_plan && best.plan.feasible()) {
    settings.on_plan(best);
    quiet.on_plan = nullptr;
  }
  try {
    while (!team.any(best.plan.cut_short) && surrogate.begin_elsewhere(best)) {
      Candidate other = surrogate.centre() != nullptr ? *surrogate.centre() : Candidate();
      improve(other, planner.plan({}, best.plan), surrogate, planner, quiet, team);
      take_accounts(best.plan, other.plan);
      const bool is_lower = other.plan.objective < best.plan.objective - best.accuracy;
      if (team.any(
              !best.plan.feasible() ||
              (other.plan.feasible() &&
               (other.violation == best.violation ? is_lower : other.violation < best.violation))))
        best = other;
    }
  } catch (const Interrupted&) {
    best.plan.cut_short = true;
  }
}

/// Gives the best plan a bound on the final surrogate. If the search for that bound comes upon a
/// better plan, and it `may_improve`, the loop takes that up first.
void add_bound(Candidate& best, Surrogate& surrogate, const Planner& planner,
               const LoopSettings& settings, const Team& team, bool may_improve) {
  for (;; may_improve = false) {
    if (!best.plan.feasible() || !team.any(!best.plan.lower_bound)) return;
    const Plan bounded = planner.bounded(best.plan);
    const bool has_moved = team.any(bounded.x != best.plan.x);
    const bool was_cut_short = best.plan.cut_short;
    take_accounts(best.plan, bounded);
    best.plan.cut_short = was_cut_short;
    if (has_moved && may_improve && !bounded.cut_short) {
      improve(best, planner.replan(bounded), surrogate, planner, settings, team);
      continue;
    }
    if (!bounded.lower_bound) return;
    // Where the full model's objective is the lower one, so may be its minimum.
    const double model_error = has_moved ? 0 : bounded.objective - best.plan.objective;
    best.plan.lower_bound = *bounded.lower_bound - std::max(model_error, 0.0);
    best.plan.closure = has_moved ? Closure::open : bounded.closure;
    return judge(best.plan);
  }
}

}  // namespace

Candidate optimize(Surrogate& surrogate, const LoopSettings& settings, const Team& team,
                   const std::function<Plan(const Planner&)>& first_plan) {
  // A proof is the same loop with a larger budget. With cuts it waits until a plan has passed.
  const bool proves = settings.options.prove_global && !surrogate.is_local();
  const bool proof_waits = proves && surrogate.has_cuts();
  Options options = settings.options;
  options.prove_global = proves && !proof_waits;
  const Planner planner(surrogate, options, settings.searches, settings.monitor, team);
  const auto known = [&] {
    return surrogate.centre() != nullptr ? *surrogate.centre() : Candidate();
  };
  try {
    surrogate.begin();
  } catch (const Interrupted&) {
    Candidate start = known();
    if (!start.plan.feasible()) throw;
    start.plan.cut_short = true;
    return start;
  }
  Candidate best = known();
  bool is_whole = improve(best, first_plan(planner), surrogate, planner, settings, team);
  if (surrogate.is_local()) compare_starts(best, surrogate, planner, settings, team);
  if (is_whole && proof_waits && best.plan.status != Status::infeasible &&
      !(best.plan.feasible() && best.violation == infinity)) {
    const Planner prover(surrogate, settings.options, settings.searches, settings.monitor, team);
    is_whole = improve(best, prover.complete(best.plan), surrogate, prover, settings, team);
  }
  if (is_whole && best.plan.status == Status::infeasible)
    best.plan = planner.with_nearest(best.plan);
  if (surrogate.gives_bounds())
    add_bound(best, surrogate, planner, settings, team, is_whole && settings.searches);
  return best;
}

}  // namespace orcon::ocp
