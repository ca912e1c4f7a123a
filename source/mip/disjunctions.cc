#include "mip/disjunctions.h"

#include <cmath>
#include <utility>

namespace orcon {
namespace {

void append_nearest(const Choice& choice, const Vector& violations, Pick& pick) {
  std::vector<std::pair<double, int>> ranking;
  ranking.reserve(choice.alternatives.size());
  for (const Alternative& alternative : choice.alternatives)
    ranking.emplace_back(distance_of(alternative, violations), length(ranking));
  std::partial_sort(ranking.begin(), ranking.begin() + choice.needed, ranking.end());
  for (int k = 0; k < choice.needed; ++k)
    append_nearest(choice.alternatives[ranking[k].second], violations, pick);
}

}  // namespace

double violation_of(const Alternative& alternative, const Vector& violations) {
  double worst = -infinity;
  for (const int side : alternative.sides) worst = std::max(worst, violations[side]);
  for (const Choice& choice : alternative.choices)
    worst = std::max(worst, violation_of(choice, violations));
  return worst;
}

double violation_of(const Choice& choice, const Vector& violations) {
  std::vector<double> values;
  values.reserve(choice.alternatives.size());
  for (const Alternative& alternative : choice.alternatives)
    values.push_back(violation_of(alternative, violations));
  std::nth_element(values.begin(), values.begin() + choice.needed - 1, values.end());
  return values[choice.needed - 1];
}

double distance_of(const Alternative& alternative, const Vector& violations) {
  const double worst = violation_of(alternative, violations);
  double squares = 0;
  for (const int side : alternative.sides) squares += std::pow(std::max(violations[side], 0.0), 2);
  return squares > 0 ? std::max(std::sqrt(squares), worst) : worst;
}

void append_nearest(const Alternative& alternative, const Vector& violations, Pick& pick) {
  pick.insert(pick.end(), alternative.sides.begin(), alternative.sides.end());
  for (const Choice& choice : alternative.choices) append_nearest(choice, violations, pick);
}

Pick nearest_pick(const Choice& choice, const Vector& violations) {
  Pick pick;
  append_nearest(choice, violations, pick);
  return united(std::move(pick), {});
}

Branch nearest_branch(const std::vector<Choice>& choices, const Vector& violations) {
  Branch branch;
  branch.reserve(choices.size());
  for (const Choice& choice : choices) branch.push_back(nearest_pick(choice, violations));
  return branch;
}

std::vector<int> sides_on(const Logic& logic, const Branch& branch) {
  std::vector<int> sides;
  for (const Pick& pick : branch) sides.insert(sides.end(), pick.begin(), pick.end());
  return united(std::move(sides), logic.enforced);
}

std::vector<int> sides_in(const Choice& choice) {
  std::vector<int> sides;
  for (const Alternative& alternative : choice.alternatives) {
    sides.insert(sides.end(), alternative.sides.begin(), alternative.sides.end());
    for (const Choice& inner : alternative.choices) {
      const std::vector<int> more = sides_in(inner);
      sides.insert(sides.end(), more.begin(), more.end());
    }
  }
  return sides;
}

Choice renumbered(Choice choice, const std::vector<int>& new_numbers) {
  for (Alternative& alternative : choice.alternatives) {
    for (int& side : alternative.sides) side = new_numbers[side];
    for (Choice& inner : alternative.choices) inner = renumbered(std::move(inner), new_numbers);
  }
  return choice;
}

}  // namespace orcon
