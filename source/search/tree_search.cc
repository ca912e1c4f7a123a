#include "search/tree_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/stopwatch.h"

namespace orcon {
namespace {

/// Past this many stored row numbers the search turns purely depth first, which bounds its memory.
constexpr std::int64_t heap_capacity = 20'000'000;
constexpr std::int64_t nodes_per_dive = 500;

}  // namespace

TreeSearch::TreeSearch(DualModel& model, const Logic& logic, Incumbent incumbent, const Gap& gap,
                       const Team& team, std::function<bool()> stop)
    : model_(model),
      logic_(logic),
      gap_(gap),
      team_(team),
      stop_(std::move(stop)),
      solver_(model, stop_),
      repair_(logic, model.size()),
      incumbent_(std::move(incumbent)) {
  for (const int row : logic.enforced) solver_.enforce(row);
  const bool definite = model.proximal_rows.empty();
  lower_bound_ = definite ? model.value : -infinity;
  const DualSolver::Outcome outcome = solver_.solve();
  if (outcome == DualSolver::Outcome::solved) lower_bound_ = solver_.value();
  if (outcome == DualSolver::Outcome::infeasible) lower_bound_ = infinity;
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

void TreeSearch::run(std::int64_t node_budget, const std::function<void()>& report) {
  const std::int64_t first = team_nodes_;
  while (!finished_ && !stopped_ && team_nodes_ - first < node_budget) {
    work(std::max<std::int64_t>((node_budget - (team_nodes_ - first)) / team_.size(), 1));
    synchronize();
    if (report) report();
  }
}

void TreeSearch::work(std::int64_t node_limit) {
  // Alone, pauses go by node counts, so that results repeat. A team meets by the clock, and soon
  // while there is little to share.
  const bool alone = team_.size() == 1;
  const double seconds = team_nodes_ < 200L * team_.size() ? 0.001 : 0.02;
  const std::int64_t last =
      own_nodes_ + (alone ? std::min(node_limit, nodes_per_dive) : node_limit);
  const Stopwatch round;
  const auto round_is_over = [&] {
    return own_nodes_ >= last || (!alone && round.seconds() > seconds) || stop_();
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
  for (const int row : start.rows) enforce(row);
  int depth = 0;
  for (double bound = start.bound;;) {
    const Branching branching = process(bound);
    int next = branching.first;
    bound = branching.first_bound;
    if (next >= 0) {
      if (depth == length(siblings_)) siblings_.emplace_back();
      Sibling& sibling = siblings_[depth++];
      solver_.save(sibling.parent);
      sibling.row = branching.second;
      sibling.bound = branching.second_bound;
    } else {
      for (; depth > 0 && siblings_[depth - 1].bound >= cutoff(); --depth) {
        close(siblings_[depth - 1].bound);
      }
      if (depth == 0) return;
      const Sibling& sibling = siblings_[--depth];
      solver_.restore(sibling.parent);
      next = sibling.row;
      bound = sibling.bound;
    }
    if (pause()) {
      for (int k = 0; k < depth; ++k) {
        shelve(siblings_[k].parent.enforced_count, siblings_[k].row, siblings_[k].bound);
      }
      return shelve(length(solver_.enforced()), next, bound);
    }
    enforce(next);
  }
}

TreeSearch::Branching TreeSearch::process(double inherited_bound) {
  using Outcome = DualSolver::Outcome;
  ++own_nodes_;
  for (std::vector<int> fixed;; fixed.clear()) {
    const Outcome outcome = solver_.solve(cutoff());
    if (outcome == Outcome::infeasible) return {};
    if (outcome == Outcome::unbounded || outcome == Outcome::unsettled) {
      const Branching branching = split_undecided(inherited_bound);
      if (branching.first >= 0) return branching;
      if (outcome == Outcome::unbounded) incumbent_ = {-infinity, {}, {}};
      close(inherited_bound);
      return {};
    }
    if (solver_.value() >= cutoff()) {
      close(solver_.value());
      return {};
    }
    inherited_bound = solver_.value();
    const Vector& violations = repair_(solver_);
    const Branching branching = scan_pairs(violations, fixed);
    if (branching.first < 0) {
      incumbent_ = {solver_.value(), nearer_sides(logic_.pairs, violations), solver_.active()};
      close(solver_.value());
      return {};
    }
    if (branching.first_bound >= cutoff()) {
      close(branching.first_bound);
      return {};
    }
    if (fixed.empty()) return branching;
    for (const int row : fixed) enforce(row);
  }
}

TreeSearch::Branching TreeSearch::scan_pairs(const Vector& violations, std::vector<int>& fixed) {
  const double tolerance = solver_.tolerance();
  const double value = solver_.value();
  const double limit = cutoff();
  // Enforcing a row raises the bound by at least this much, unless a proximal term is in the way.
  const auto rise = [&](int row) {
    return violations[row] * violations[row] / (2 * model_.diagonal(row));
  };
  const bool definite = model_.proximal_rows.empty();
  Branching best;
  double best_score = -1;
  for (auto [first, second] : logic_.pairs) {
    if (violations[first] <= tolerance || violations[second] <= tolerance) continue;
    if (solver_.is_enforced(first) || solver_.is_enforced(second)) continue;
    if (best.first >= 0 && !model_.knows_diagonal(first) && stop_()) break;
    double smaller = rise(first);
    double larger = rise(second);
    if (larger < smaller) {
      std::swap(first, second);
      std::swap(smaller, larger);
    }
    if (definite && value + larger >= limit) {
      close(value + larger);
      fixed.push_back(first);
    }
    if (smaller <= best_score) continue;
    best_score = smaller;
    best = {first, second, definite ? value + smaller : value, definite ? value + larger : value};
  }
  return best;
}

TreeSearch::Branching TreeSearch::split_undecided(double bound) const {
  const Vector& violations = solver_.violations();
  Branching best;
  double worst = -infinity;
  for (auto [first, second] : logic_.pairs) {
    if (solver_.is_enforced(first) || solver_.is_enforced(second)) continue;
    if (violations[second] < violations[first]) std::swap(first, second);
    if (violations[first] <= worst) continue;
    worst = violations[first];
    best = {first, second, bound, bound};
  }
  return best;
}

void TreeSearch::enforce(int row) {
  for (; row >= 0 && !solver_.is_enforced(row);
       row = logic_.implied.empty() ? -1 : logic_.implied[row]) {
    solver_.enforce(row);
  }
}

void TreeSearch::shelve(int enforced_count, int row, double bound) {
  const auto path = solver_.enforced().begin();
  OpenNode node{bound, {path + root_.enforced_count, path + enforced_count}};
  node.rows.push_back(row);
  push(std::move(node));
}

void TreeSearch::push(OpenNode node) {
  stored_rows_ += node.weight();
  if (stored_rows_ > heap_capacity) return overflow_.push_back(std::move(node));
  heap_.push_back(std::move(node));
  std::push_heap(heap_.begin(), heap_.end());
}

TreeSearch::OpenNode TreeSearch::pop() {
  if (overflow_.empty()) std::pop_heap(heap_.begin(), heap_.end());
  std::vector<OpenNode>& source = overflow_.empty() ? heap_ : overflow_;
  OpenNode node = std::move(source.back());
  source.pop_back();
  stored_rows_ -= node.weight();
  return node;
}

}  // namespace orcon
