#include "problems/gap_domain.h"

#include <algorithm>
#include <numeric>

#include "core/quadratic_program.h"

namespace orcon {

Instance make_gap_domain(const GapDomain& settings) {
  const std::vector<double>& targets = settings.targets;
  const int count = length(targets);
  QuadraticData data(count);
  const int budget = data.add_row(0, -infinity, settings.budget);
  for (int i = 0; i < count; ++i) {
    data.hessian.emplace_back(i, i, 2);
    data.linear[i] = -2 * targets[i];
    data.constant += targets[i] * targets[i];
    const OrPair pair{data.add_row(-settings.gap_from), data.add_row(settings.gap_to)};
    data.pairs.push_back(pair);
    data.jacobian.insert(data.jacobian.end(),
                         {{budget, i, 1}, {pair.first, i, 1}, {pair.second, i, -1}});
  }

  Level level = plain_level(std::make_shared<QuadraticProgram>(data));
  const double width = settings.gap_to - settings.gap_from;
  level.units =
      Units{Vector::Constant(count, width), Vector::Constant(2 * count + 1, width), width * width};

  // Sorting a point's entries like the targets keeps it feasible and does not raise the objective.
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return targets[a] < targets[b]; });
  level.state_rules = [plain = level.state_rules, order, from = settings.gap_from,
                       to = settings.gap_to](ChoiceBuilder& builder) {
    plain(builder);
    const auto below = [&](int k) { return LinearRow{{{order[k], 1}}, -from}; };
    const auto above = [&](int k) { return LinearRow{{{order[k], -1}}, to}; };
    for (int k = 0; k + 1 < length(order); ++k) {
      builder.imply(below(k + 1), below(k));
      builder.imply(above(k), above(k + 1));
    }
  };
  return {{level}};
}

}  // namespace orcon
