#include "mip/disjunctions.h"

#include <cmath>
#include <utility>

namespace orcon::mip {
namespace {

void append_nearest(const Disjunction& disjunction, const Vector& violations, Pick& pick) {
  std::vector<std::pair<double, int>> ranking;
  ranking.reserve(disjunction.alternatives.size());
  for (const Alternative& alternative : disjunction.alternatives)
    ranking.emplace_back(distance_of(alternative, violations), length(ranking));
  std::partial_sort(ranking.begin(), ranking.begin() + disjunction.needed, ranking.end());
  for (int k = 0; k < disjunction.needed; ++k)
    append_nearest(disjunction.alternatives[ranking[k].second], violations, pick);
}

}  // namespace

double violation_of(const Alternative& alternative, const Vector& violations) {
  double worst = -infinity;
  for (const int side : alternative.sides) worst = std::max(worst, violations[side]);
  for (const Disjunction& disjunction : alternative.disjunctions)
    worst = std::max(worst, violation_of(disjunction, violations));
  return worst;
}

double violation_of(const Disjunction& disjunction, const Vector& violations) {
  std::vector<double> values;
  values.reserve(disjunction.alternatives.size());
  for (const Alternative& alternative : disjunction.alternatives)
    values.push_back(violation_of(alternative, violations));
  std::nth_element(values.begin(), values.begin() + disjunction.needed - 1, values.end());
  return values[disjunction.needed - 1];
}

double distance_of(const Alternative& alternative, const Vector& violations) {
  const double worst = violation_of(alternative, violations);
  double squares = 0;
  for (const int side : alternative.sides) squares += std::pow(std::max(violations[side], 0.0), 2);
  return squares > 0 ? std::max(std::sqrt(squares), worst) : worst;
}

void append_nearest(const Alternative& alternative, const Vector& violations, Pick& pick) {
  pick.insert(pick.end(), alternative.sides.begin(), alternative.sides.end());
  for (const Disjunction& disjunction : alternative.disjunctions)
    append_nearest(disjunction, violations, pick);
}

Pick nearest_pick(const Disjunction& disjunction, const Vector& violations) {
  Pick pick;
  append_nearest(disjunction, violations, pick);
  return united(std::move(pick), {});
}

Branch nearest_branch(const std::vector<Disjunction>& disjunctions, const Vector& violations) {
  Branch branch;
  branch.reserve(disjunctions.size());
  for (const Disjunction& disjunction : disjunctions)
    branch.push_back(nearest_pick(disjunction, violations));
  return branch;
}

std::vector<int> sides_on(const Logic& logic, const Branch& branch) {
  std::vector<int> sides;
  for (const Pick& pick : branch) sides.insert(sides.end(), pick.begin(), pick.end());
  return united(std::move(sides), logic.enforced);
}

std::vector<int> sides_in(const Disjunction& disjunction) {
  std::vector<int> sides;
  for (const Alternative& alternative : disjunction.alternatives) {
    sides.insert(sides.end(), alternative.sides.begin(), alternative.sides.end());
    for (const Disjunction& inner : alternative.disjunctions) {
      const std::vector<int> more = sides_in(inner);
      sides.insert(sides.end(), more.begin(), more.end());
    }
  }
  return sides;
}

Disjunction renumbered(Disjunction disjunction, const std::vector<int>& new_numbers) {
  for (Alternative& alternative : disjunction.alternatives) {
    for (int& side : alternative.sides) side = new_numbers[side];
    for (Disjunction& inner : alternative.disjunctions)
      inner = renumbered(std::move(inner), new_numbers);
  }
  return disjunction;
}

}  // namespace orcon::mip
