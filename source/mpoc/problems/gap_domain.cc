#include "mpoc/problems/gap_domain.h"

#include <algorithm>
#include <numeric>

#include "qp/quadratic_program.h"

namespace orcon::mpoc {

namespace {

struct GapFormulation final : Formulation {
  GapFormulation(const QuadraticData& data, GapDomain settings)
      : Formulation(std::make_shared<QuadraticProgram>(data)), domain(std::move(settings)) {
    const int count = length(domain.targets);
    const double width = domain.gap_to - domain.gap_from;
    units = Units{Vector::Constant(count, width), Vector::Constant(2 * count + 1, width),
                  width * width};
  }

  void state_rules(DisjunctionBuilder& builder) const override {
    Formulation::state_rules(builder);
    // Sorting a point's entries like the targets keeps it feasible and does not raise the
    // objective.
    const std::vector<int> order = ascending_order(domain.targets);
    const auto below = [&](int k) { return LinearRow{{{order[k], 1}}, -domain.gap_from}; };
    const auto above = [&](int k) { return LinearRow{{{order[k], -1}}, domain.gap_to}; };
    for (int k = 0; k + 1 < length(order); ++k) {
      builder.imply(below(k + 1), below(k));
      builder.imply(above(k), above(k + 1));
    }
  }

  GapDomain domain;
};

}  // namespace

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

  return {{std::make_shared<GapFormulation>(data, settings)}};
}

}  // namespace orcon::mpoc
