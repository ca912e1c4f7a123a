#include "mip/tree/dual_relaxation.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcon::mip {

DualRelaxation::DualRelaxation(DualModel& model, const Logic& logic, Incumbent start,
                               const Gap& gap, Budget& budget)
    : incumbent(std::move(start)),
      model_(model),
      logic_(logic),
      gap_(gap),
      budget_(budget),
      solver_(model, budget, DualSolver::Urgency::dispensable),
      decisions_(logic) {
  for (const int row : logic.enforced) solver_.enforce(row);
  if (model.proximal_rows.empty()) root_bound = model.value - model.errors.value;
  const QpResult::Outcome outcome = solver_.solve();
  if (outcome == QpResult::Outcome::solved) root_bound = solver_.value() - solver_.allowance();
  has_infeasible_root_ = outcome == QpResult::Outcome::infeasible;
  if (has_infeasible_root_) root_bound = bound_if_infeasible(root_bound);
}

void DualRelaxation::save(int depth) {
  if (depth == length(saved_)) saved_.emplace_back();
  solver_.save(saved_[depth].solver);
  saved_[depth].decisions = length(decisions_.path());
}

void DualRelaxation::restore(int depth) {
  solver_.restore(saved_[depth].solver);
  decisions_.undo_to(saved_[depth].decisions);
}

Team::Message DualRelaxation::pack() const {
  Team::Message message;
  append_list(message, incumbent.active);
  for (const Pick& pick : incumbent.branch.value_or(Branch())) append_list(message, pick);
  return message;
}

void DualRelaxation::unpack(double value, const Team::Message& message) {
  auto cursor = message.cbegin();
  incumbent = {value, {}, take_list(cursor)};
  Branch branch;
  while (cursor != message.cend()) branch.push_back(take_list(cursor));
  if (branch.size() == logic_.disjunctions.size()) incumbent.branch = std::move(branch);
}

NodeRelaxation::Branching DualRelaxation::solve(TreeNode& node, double& least_cut) {
  using Outcome = QpResult::Outcome;
  if (has_infeasible_root_) return {};
  // A node's decisions begin with the path at hand, and end as that path with all that follows.
  const std::vector<int>& path = decisions_.path();
  const int known = length(path);
  for (int k = known; k < length(node.decisions); ++k) decide(node.decisions[k]);
  for (std::vector<int> hopeless;; hopeless.clear()) {
    const Outcome outcome = solver_.solve(cutoff());
    Branching children;
    if (outcome == Outcome::infeasible) {
      node.bound = bound_if_infeasible(node.bound);
    } else if (outcome == Outcome::unbounded || outcome == Outcome::failed) {
      children = split_undecided(node.bound);
      if (!children && outcome == Outcome::unbounded) incumbent = {-infinity, {}, {}};
    } else {
      const double own_bound = solver_.value() - solver_.allowance();
      node.bound = std::max(node.bound, own_bound);
      if (solver_.value() >= cutoff()) return {};
      children = scan_disjunctions(own_bound, hopeless, least_cut);
      if (!children && keeps_leaves)
        incumbent = {solver_.value(), nearest_branch(logic_.disjunctions, solver_.violations()),
                     solver_.active()};
    }
    if (!children) return {};
    if (children->first.bound >= cutoff()) {
      node.bound = children->first.bound;
      return {};
    }
    const std::size_t enforced = solver_.enforced().size();
    for (const int option : hopeless) decide(Decisions::without(option));
    if (solver_.enforced().size() > enforced || !decisions_.is_open(children->first.decision))
      continue;
    node.decisions.resize(known);
    node.decisions.insert(node.decisions.end(), path.begin() + known, path.end());
    return children;
  }
}

double DualRelaxation::bound_if_infeasible(double inherited_bound) const {
  const double bound = std::max(inherited_bound, solver_.bound());
  return bound < cutoff() && model_.is_refuted_by(solver_.certificate()) ? infinity : bound;
}

double DualRelaxation::least_rise(int option) {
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

NodeRelaxation::Branching DualRelaxation::scan_disjunctions(double own_bound,
                                                            std::vector<int>& hopeless,
                                                            double& least_cut) {
  const Vector& violations = solver_.violations();
  const auto holds = [&](int option) {
    const Alternative& alternative = decisions_.alternative(option);
    const double tolerance = solver_.tolerance();
    return std::all_of(alternative.sides.begin(), alternative.sides.end(),
                       [&](int side) {
                         return violations[side] <= tolerance || solver_.is_enforced(side);
                       }) &&
           std::all_of(alternative.disjunctions.begin(), alternative.disjunctions.end(),
                       [&](const Disjunction& inner) {
                         return violation_of(inner, violations) <= tolerance;
                       });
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
    if (best && !sides.empty() && !model_.knows_diagonal(sides[0]) && budget_.stopped()) break;

    rises_.clear();
    for (int option = group.first; option < group.last; ++option) {
      if (decisions_.is_open(option))
        rises_.emplace_back(holds(option) ? -1 : least_rise(option), option);
    }
    budget_.spend(60.0 * length(rises_));
    std::sort(rises_.begin(), rises_.end());
    for (int k = length(rises_) - 1; k >= wanted && bound(rises_[k].first) >= limit; --k) {
      least_cut = std::min(least_cut, bound(rises_[k].first));
      hopeless.push_back(rises_[k].second);
    }
    const double score = rises_[wanted - 1].first;
    if (score <= best_score) continue;
    best_score = score;
    const int option = rises_[wanted - missing].second;
    best = {{option, bound(score)}, {Decisions::without(option), bound(rises_[wanted].first)}};
  }
  return best;
}

NodeRelaxation::Branching DualRelaxation::split_undecided(double bound) const {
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
    if (best && nearest.first <= worst) continue;
    worst = nearest.first;
    best = {{nearest.second, bound}, {Decisions::without(nearest.second), bound}};
  }
  return best;
}

void DualRelaxation::decide(int decision) {
  decisions_.make(decision, [&](int side) {
    for (; side >= 0 && !solver_.is_enforced(side);
         side = side < length(logic_.implied) ? logic_.implied[side] : -1) {
      solver_.enforce(side);
    }
  });
}

}  // namespace orcon::mip
