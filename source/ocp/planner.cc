#include "ocp/planner.h"

namespace orcon::ocp {
namespace {

using Use = Surrogate::Use;

/// Each round adds a row for every instant that breaks a limit, so some ten are usual. The least
/// violation is only a start, and gets fewer.
constexpr int most_cut_rounds = 400;
constexpr int rough_cut_rounds = 16;
/// In a linearisation the least violation only shows which way to go, and is sought in each round.
constexpr double effort_for_a_direction = 0.1;
/// New rows that raise the objective by more than this share may favour another branch.
constexpr double change_worth_a_search = 1e-3;
constexpr int most_searches = 8;
/// A proof is repeated only if it finds a better point that needs more rows.
constexpr int most_proofs = 20;

/// A plan that has come from further work on the last one.
Plan after(const Plan& last, Plan next) {
  next.iterations += last.iterations;
  next.work += last.work;
  next.optimize_seconds += last.optimize_seconds;
  next.prove_seconds += last.prove_seconds;
  if (next.relaxation.empty()) next.relaxation = last.relaxation;
  return next;
}

}  // namespace

void take_accounts(Plan& plan, const Plan& later) {
  plan.iterations = later.iterations;
  plan.work = later.work;
  plan.optimize_seconds = later.optimize_seconds;
  plan.prove_seconds = later.prove_seconds;
  plan.cut_short = later.cut_short;
}

Planner::Planner(Surrogate& surrogate, Options options, bool searches, const Monitor& monitor,
                 const Team& team)
    : surrogate_(surrogate),
      options_(std::move(options)),
      proves_after_cuts_(surrogate.has_cuts() && std::exchange(options_.prove_global, false)),
      searches_(searches),
      monitor_(monitor),
      team_(team) {}

Plan Planner::solved(Use use, const Vector& start, const Plan& last) const {
  return after(last, solve(surrogate_.problem(use), start, options_, monitor_, team_));
}

Plan Planner::adjusted(Use use, const Plan& last, Scope scope) const {
  return readjust(surrogate_.problem(use), last, options_, monitor_, team_, scope);
}

Plan Planner::concluded(const Plan& last, Options options) const {
  options.polish = true;
  Plan next = conclude(surrogate_.problem(Use::adjustment), {}, last.x, options, monitor_, team_);
  next.cut_short = next.cut_short || last.cut_short;
  if (last.lower_bound && next.status != Status::optimal) {
    next.lower_bound = std::max(next.lower_bound, last.lower_bound);
    next.closure = last.closure;
  }
  judge(next);
  return after(last, std::move(next));
}

Plan Planner::plan(const Vector& start, const Plan& last) const {
  return complete(solved(Use::search, start, last));
}

Plan Planner::on_branch(const Plan& last) const {
  const Plan plan = with_cuts(adjusted(Use::adjustment, last, Scope::local));
  return plan.feasible() ? concluded(plan, options_) : plan;
}

Plan Planner::replan(const Plan& last) const {
  if (const std::optional<Vector> start = surrogate_.fresh_start()) return plan(*start, last);
  if (!last.feasible()) return complete(solved(Use::search, {}, last));
  return complete(adjusted(Use::adjustment, last, searches_ ? Scope::thorough : Scope::local));
}

Plan Planner::complete(Plan plan) const {
  if (!surrogate_.has_cuts()) return plan;
  plan = with_cuts(std::move(plan));
  if (plan.status == Status::failed && searches_ && !team_.any(plan.cut_short))
    plan = from_least_violation(plan);
  if (proves_after_cuts_) return proven(std::move(plan));
  const bool lacks_stationarity = plan.feasible() && std::isinf(plan.stationarity.residual);
  return team_.any(lacks_stationarity) ? concluded(plan, options_) : plan;
}

Plan Planner::with_cuts(Plan plan, Use use) const {
  const bool is_rough = use == Use::least_violation;
  int searches_left = !searches_ ? 0 : (is_rough ? 1 : most_searches);
  double searched_value = plan.objective;
  for (int round = 0; round < (is_rough ? rough_cut_rounds : most_cut_rounds) && plan.feasible();
       ++round) {
    if (surrogate_.add_cuts(plan.x)) {
      plan = adjusted(use, plan, Scope::local);
      continue;
    }
    const bool has_risen =
        plan.objective - searched_value > change_worth_a_search * std::abs(searched_value);
    if (searches_left-- == 0 || team_.any(!has_risen || plan.cut_short)) break;
    const Instance instance = surrogate_.problem(is_rough ? use : Use::search);
    if (instance.problem().structure().pairs.empty()) break;
    Plan next =
        after(plan, solve(instance, instance.finest().visible(plan.x), options_, monitor_, team_));
    if (team_.any(!next.feasible() || next.objective > plan.objective)) {
      take_accounts(plan, next);
      break;
    }
    plan = std::move(next);
    searched_value = plan.objective;
  }
  return plan;
}

Plan Planner::least_violation(const Instance& soft, const Plan& last) const {
  if (monitor_.stage) monitor_.stage("Looking for the schedule that breaks the limits least");
  Options unproven = options_;
  unproven.prove_global = false;
  if (surrogate_.is_local()) unproven.effort *= effort_for_a_direction;
  return with_cuts(after(last, solve(soft, {}, unproven, monitor_, team_)), Use::least_violation);
}

Plan Planner::bounded(const Plan& plan) const {
  return with_bound(surrogate_.problem(Use::adjustment), plan, options_, monitor_, team_);
}

Plan Planner::with_nearest(Plan infeasible) const {
  const Instance soft = surrogate_.problem(Use::least_violation);
  if (soft.grids.empty()) return infeasible;
  const Plan nearest = least_violation(soft, infeasible);
  take_accounts(infeasible, nearest);
  const std::string breach = nearest.feasible() ? surrogate_.keep_nearest(nearest.x) : "";
  if (!breach.empty()) infeasible.evidence.objection += "; the nearest " + breach;
  judge(infeasible);
  return infeasible;
}

Plan Planner::from_least_violation(const Plan& failed) const {
  const Instance soft = surrogate_.problem(Use::least_violation);
  if (soft.grids.empty() || soft.problem().structure().pairs.empty()) return failed;
  const Plan nearest = least_violation(soft, failed);
  if (!nearest.feasible()) return failed;
  const std::string breach = surrogate_.keep_nearest(nearest.x);
  // The excesses of the limits that were softened come last in each stage.
  const Instance hard = surrogate_.problem(Use::search);
  const int stages = hard.finest().stages;
  const Vector start = nearest.x.reshaped(length(nearest.x) / stages, stages)
                           .topRows(hard.finest().visible_per_stage)
                           .reshaped();
  Plan plan = with_cuts(after(nearest, solve(hard, start, options_, monitor_, team_)));
  if (plan.status != Status::failed || breach.empty()) return plan;
  plan.evidence.objection =
      "no schedule was found that keeps the limits, although there may be one; the nearest " +
      breach +
      ". Ease that, move it to a 'subsection Penalty NAME', or raise Solver/Effort or Time/Steps";
  judge(plan);
  return plan;
}

Plan Planner::proven(Plan plan) const {
  Options proving = options_;
  proving.prove_global = true;
  for (int proof = 0; proof < most_proofs; ++proof) {
    if (plan.status == Status::infeasible) return plan;
    plan = plan.feasible()
               ? concluded(plan, proving)
               : after(plan, solve(surrogate_.problem(Use::search), {}, proving, monitor_, team_));
    if (!plan.feasible() || !surrogate_.add_cuts(plan.x)) return plan;
    plan = with_cuts(adjusted(Use::adjustment, plan, Scope::local));
  }
  plan.evidence.doubt = "the proof is open, since each attempt needed more rows";
  judge(plan);
  return plan;
}

}  // namespace orcon::ocp
