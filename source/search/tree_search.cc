#include "search/tree_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/stopwatch.h"

namespace orcon {
namespace {

/// Past this many stored decisions the search turns purely depth first, which bounds its memory.
constexpr std::int64_t heap_capacity = 20'000'000;
constexpr std::int64_t nodes_per_dive = 500;

}  // namespace

TreeSearch::TreeSearch(DualModel& model, const Logic& logic, Incumbent incumbent, const Gap& gap,
                       const Team& team, Budget& budget)
    : model_(model),
      logic_(logic),
      gap_(gap),
      team_(team),
      budget_(budget),
      solver_(model, budget, DualSolver::Urgency::dispensable),
      decisions_(logic),
      incumbent_(std::move(incumbent)) {
  for (const int row : logic.enforced) solver_.enforce(row);
  const bool definite = model.proximal_rows.empty();
  lower_bound_ = definite ? model.value - model.errors.value : -infinity;
  const DualSolver::Outcome outcome = solver_.solve();
  if (outcome == DualSolver::Outcome::solved) lower_bound_ = solver_.value() - solver_.allowance();
  if (outcome == DualSolver::Outcome::infeasible) close_infeasible(lower_bound_);
  solver_.save(root_);
  if (team.rank() == 0 && outcome != DualSolver::Outcome::infeasible) push({lower_bound_, {}});
  synchronize();
}

double TreeSearch::cutoff() const {
  const double best = incumbent_.value;
  return std::isfinite(best) ? best - gap_.at(best) : best;
}

void TreeSearch::offer(const Incumbent& candidate) {
  if (candidate.value < incumbent_.value) incumbent_ = candidate;
}

void TreeSearch::run(std::int64_t node_budget, const std::function<void()>& report,
                     double work_limit) {
  const std::int64_t first = team_nodes_;
  while (!finished_ && !stopped_ && team_nodes_ - first < node_budget &&
         budget_.spent() < work_limit) {
    work(std::max<std::int64_t>((node_budget - (team_nodes_ - first)) / team_.size(), 1),
         work_limit);
    synchronize();
    if (report) report();
  }
}

void TreeSearch::work(std::int64_t node_limit, double work_limit) {
  // Alone, pauses go by node counts, so that results repeat. A team meets by the clock, and soon
  // while there is little to share.
  const bool alone = team_.size() == 1;
  const double seconds = team_nodes_ < 200L * team_.size() ? 0.001 : 0.02;
  const std::int64_t last =
      own_nodes_ + (alone ? std::min(node_limit, nodes_per_dive) : node_limit);
  const Stopwatch round;
  const auto round_is_over = [&] {
    return own_nodes_ >= last || budget_.spent() >= work_limit ||
           (!alone && round.seconds() > seconds) || budget_.stopped();
  };
  do {
    if (heap_.empty() && overflow_.empty()) return;
    const std::int64_t end_of_dive = own_nodes_ + nodes_per_dive;
    dive(pop(), [&] { return own_nodes_ >= end_of_dive || round_is_over(); });
  } while (!round_is_over());
}

void TreeSearch::dive(const OpenNode& start, const std::function<bool()>& pause) {
  if (start.bound >= cutoff()) return close(start.bound);
  solver_.restore(root_);
  decisions_.undo_to(0);
  for (const int decision : start.decisions) decide(decision);
  int depth = 0;
  for (double bound = start.bound;;) {
    const Branching branching = process(bound);
    int next = branching.option;
    bound = branching.bound_with;
    if (next >= 0) {
      if (depth == length(siblings_)) siblings_.emplace_back();
      Sibling& sibling = siblings_[depth++];
      solver_.save(sibling.parent);
      sibling.decision_count = length(decisions_.path());
      sibling.decision = Decisions::without(branching.option);
      sibling.bound = branching.bound_without;
    } else {
      for (; depth > 0 && siblings_[depth - 1].bound >= cutoff(); --depth) {
        close(siblings_[depth - 1].bound);
      }
      if (depth == 0) return;
      const Sibling& sibling = siblings_[--depth];
      solver_.restore(sibling.parent);
      decisions_.undo_to(sibling.decision_count);
      next = sibling.decision;
      bound = sibling.bound;
    }
    if (pause()) {
      for (int k = 0; k < depth; ++k) {
        shelve(siblings_[k].decision_count, siblings_[k].decision, siblings_[k].bound);
      }
      return shelve(length(decisions_.path()), next, bound);
    }
    decide(next);
  }
}

TreeSearch::Branching TreeSearch::process(double inherited_bound) {
  using Outcome = DualSolver::Outcome;
  ++own_nodes_;
  for (std::vector<int> hopeless;; hopeless.clear()) {
    const Outcome outcome = solver_.solve(cutoff());
    if (outcome == Outcome::infeasible) {
      close_infeasible(inherited_bound);
      return {};
    }
    if (outcome == Outcome::unbounded || outcome == Outcome::failed) {
      const Branching branching = split_undecided(inherited_bound);
      if (branching.option >= 0) return branching;
      if (outcome == Outcome::unbounded) incumbent_ = {-infinity, {}, {}};
      close(inherited_bound);
      return {};
    }
    const double own_bound = solver_.value() - solver_.allowance();
    inherited_bound = std::max(inherited_bound, own_bound);
    if (solver_.value() >= cutoff()) {
      close(inherited_bound);
      return {};
    }
    const Branching branching = scan_choices(own_bound, hopeless);
    if (branching.option < 0) {
      if (keeps_leaves_)
        incumbent_ = {solver_.value(), nearest_branch(logic_.choices, solver_.violations()),
                      solver_.active()};
      close(inherited_bound);
      return {};
    }
    if (branching.bound_with >= cutoff()) {
      close(branching.bound_with);
      return {};
    }
    const std::size_t enforced = solver_.enforced().size();
    for (const int option : hopeless) decide(Decisions::without(option));
    if (solver_.enforced().size() == enforced && decisions_.is_open(branching.option))
      return branching;
  }
}

void TreeSearch::close_infeasible(double inherited_bound) {
  const double bound = std::max(inherited_bound, solver_.bound());
  if (bound >= cutoff() || !model_.is_refuted_by(solver_.certificate())) close(bound);
}

double TreeSearch::least_rise(int option) {
  const Vector& violations = solver_.violations();
  double rise = 0;
  for (const int side : decisions_.alternative(option).sides) {
    if (violations[side] <= solver_.tolerance() || solver_.is_enforced(side)) continue;
    const double diagonal = model_.diagonal(side);
    rise = std::max(rise, violations[side] * violations[side] /
                              (2 * (diagonal > 0 ? diagonal : model_.errors.blind_spot)));
  }
  return rise;
}

TreeSearch::Branching TreeSearch::scan_choices(double own_bound, std::vector<int>& hopeless) {
  const Vector& violations = solver_.violations();
  const auto holds = [&](int option) {
    const Alternative& alternative = decisions_.alternative(option);
    const double tolerance = solver_.tolerance();
    return std::all_of(alternative.sides.begin(), alternative.sides.end(),
                       [&](int side) {
                         return violations[side] <= tolerance || solver_.is_enforced(side);
                       }) &&
           std::all_of(
               alternative.choices.begin(), alternative.choices.end(),
               [&](const Choice& inner) { return violation_of(inner, violations) <= tolerance; });
  };
  // A proximal term stands in the way of the rises.
  const auto bound = [&](double rise) {
    return own_bound + (model_.proximal_rows.empty() ? rise : 0);
  };
  const double limit = cutoff();
  Branching best;
  double best_score = -1;
  for (const Decisions::Group& group : decisions_.groups()) {
    int missing = decisions_.missing(group);
    const int wanted = missing;
    for (int option = group.first; option < group.last && missing > 0; ++option)
      missing -= decisions_.is_open(option) && holds(option) ? 1 : 0;
    if (missing == 0) continue;
    const std::vector<int>& sides = decisions_.alternative(group.first).sides;
    if (best.option >= 0 && !sides.empty() && !model_.knows_diagonal(sides[0]) && budget_.stopped())
      break;

    rises_.clear();
    for (int option = group.first; option < group.last; ++option) {
      if (decisions_.is_open(option))
        rises_.emplace_back(holds(option) ? -1 : least_rise(option), option);
    }
    budget_.spend(60.0 * length(rises_));
    std::sort(rises_.begin(), rises_.end());
    for (int k = length(rises_) - 1; k >= wanted && bound(rises_[k].first) >= limit; --k) {
      close(bound(rises_[k].first));
      hopeless.push_back(rises_[k].second);
    }
    const double score = rises_[wanted - 1].first;
    if (score <= best_score) continue;
    best_score = score;
    best = {rises_[wanted - missing].second, bound(score), bound(rises_[wanted].first)};
  }
  return best;
}

TreeSearch::Branching TreeSearch::split_undecided(double bound) const {
  Branching best;
  double worst = -infinity;
  for (const Decisions::Group& group : decisions_.groups()) {
    if (decisions_.missing(group) == 0) continue;
    std::pair nearest{infinity, -1};
    for (int option = group.first; option < group.last; ++option) {
      if (!decisions_.is_open(option)) continue;
      const double violation = violation_of(decisions_.alternative(option), solver_.violations());
      if (nearest.second < 0 || violation < nearest.first) nearest = {violation, option};
    }
    if (best.option >= 0 && nearest.first <= worst) continue;
    worst = nearest.first;
    best = {nearest.second, bound, bound};
  }
  return best;
}

void TreeSearch::decide(int decision) {
  decisions_.make(decision, [&](int side) {
    for (; side >= 0 && !solver_.is_enforced(side);
         side = side < length(logic_.implied) ? logic_.implied[side] : -1) {
      solver_.enforce(side);
    }
  });
}

void TreeSearch::shelve(int decision_count, int decision, double bound) {
  const auto path = decisions_.path().begin();
  OpenNode node{bound, {path, path + decision_count}};
  node.decisions.push_back(decision);
  push(std::move(node));
}

void TreeSearch::push(OpenNode node) {
  stored_decisions_ += node.weight();
  if (stored_decisions_ > heap_capacity) return overflow_.push_back(std::move(node));
  heap_.push_back(std::move(node));
  std::push_heap(heap_.begin(), heap_.end());
}

TreeSearch::OpenNode TreeSearch::pop() {
  if (overflow_.empty()) std::pop_heap(heap_.begin(), heap_.end());
  std::vector<OpenNode>& source = overflow_.empty() ? heap_ : overflow_;
  OpenNode node = std::move(source.back());
  source.pop_back();
  stored_decisions_ -= node.weight();
  return node;
}

}  // namespace orcon
