// Walking a formula's tree costs more than its arithmetic, so one walk serves several sites.
#include "formulas/batch_slopes.h"

#include <algorithm>
#include <array>

#include "formulas/slopes.h"

namespace orcon::formulas {
namespace {

constexpr int batch_sites = 16;
using Lanes = Eigen::Array<double, batch_sites, 1>;

/// With the slopes by two variables.
struct Jets {
  Jets& chain(const Lanes& result, const Lanes& slope) {
    for (Lanes& own : slopes) own *= slope;
    value = result;
    return *this;
  }

  Lanes value;
  std::array<Lanes, 2> slopes{Lanes::Zero(), Lanes::Zero()};
};

/// Some sites, of which the last may fill the remaining lanes.
struct Batch {
  [[nodiscard]] Jets of(const Expression& formula) const;
  [[nodiscard]] Jets of_sum(const std::vector<Expression>& operands) const;
  [[nodiscard]] Jets of_product(const std::vector<Expression>& operands) const;
  [[nodiscard]] Jets site_by_site(const Expression& formula) const;

  const std::vector<int>& used;
  std::vector<double>& values;
  const std::function<void(int)>& load;
  /// A column for each variable that is used.
  Eigen::Array<double, batch_sites, Eigen::Dynamic> inputs{batch_sites, length(used)};
  std::array<int, 2> moving{};
  int first = 0;
  int count = 0;
};

Jets Batch::of_sum(const std::vector<Expression>& operands) const {
  Jets sum = of(operands[0]);
  for (auto operand = operands.begin() + 1; operand != operands.end(); ++operand) {
    if (operand->kind == Expression::Kind::number) {
      sum.value += operand->number;
      continue;
    }
    const Jets next = of(*operand);
    sum.value += next.value;
    for (const int k : {0, 1}) sum.slopes.at(k) += next.slopes.at(k);
  }
  return sum;
}

Jets Batch::of_product(const std::vector<Expression>& operands) const {
  Jets product = of(operands[0]);
  for (auto operand = operands.begin() + 1; operand != operands.end(); ++operand) {
    const bool divides = operand->kind == Expression::Kind::reciprocal;
    const Jets next = of(divides ? operand->operands[0] : *operand);
    const Lanes result = divides ? Lanes(product.value / next.value) : product.value * next.value;
    const Lanes by_first = divides ? Lanes(next.value.inverse()) : next.value;
    const Lanes by_next = divides ? Lanes(-result * by_first) : product.value;
    for (const int k : {0, 1})
      product.slopes.at(k) = by_first * product.slopes.at(k) + by_next * next.slopes.at(k);
    product.value = result;
  }
  return product;
}

Jets Batch::site_by_site(const Expression& formula) const {
  Jets all{Lanes::Ones()};
  for (int lane = 0; lane < count; ++lane) {
    load(first + lane);
    for (int k = 0; k < (moving[1] < 0 ? 1 : 2); ++k) {
      const Sloped own = with_slope(formula, values, moving.at(k));
      all.value[lane] = own.value;
      all.slopes.at(k)[lane] = own.slope;
    }
  }
  return all;
}

Jets Batch::of(const Expression& formula) const {
  using Kind = Expression::Kind;
  const std::vector<Expression>& operands = formula.operands;
  if (formula.kind == Kind::number) return {Lanes::Constant(formula.number)};
  if (formula.kind == Kind::variable) {
    Jets own{
        inputs.col(std::lower_bound(used.begin(), used.end(), formula.variable) - used.begin())};
    for (const int k : {0, 1})
      own.slopes.at(k).setConstant(formula.variable == moving.at(k) ? 1 : 0);
    return own;
  }
  if (formula.kind == Kind::sum && operands.size() > 1) return of_sum(operands);
  if (formula.kind == Kind::product && operands.size() > 1) return of_product(operands);
  const auto exponential = [](Jets jets, double factor) {
    const Lanes result = (factor * jets.value).unaryExpr([](double x) { return std::exp(x); });
    return jets.chain(result, factor * result);
  };
  if (formula.kind == Kind::exp) return exponential(of(operands[0]), 1);
  if (formula.kind == Kind::negation) {
    Jets own = of(operands[0]);
    return own.chain(-own.value, Lanes::Constant(-1));
  }
  if (formula.kind != Kind::power || operands.size() != 2) return site_by_site(formula);
  if (operands[0].kind == Kind::number && operands[0].number > 0)
    return exponential(of(operands[1]), std::log(operands[0].number));
  // Radiation has the highest power that is usual.
  constexpr double highest = 4;
  const double exponent = operands[1].number;
  if (operands[1].kind != Kind::number ||
      exponent != std::clamp(std::trunc(exponent), 1.0, highest))
    return site_by_site(formula);
  Jets base = of(operands[0]);
  Lanes lower = Lanes::Ones();
  for (int power = 1; power < exponent; ++power) lower *= base.value;
  return base.chain(lower * base.value, exponent * lower);
}

}  // namespace

void with_slopes(const Expression& formula, const std::vector<int>& used,
                 const std::vector<int>& moving, std::vector<double>& values,
                 const std::function<void(int)>& load, Vector& results, Matrix& slopes) {
  Batch batch{used, values, load};
  for (; batch.first < length(results); batch.first += batch_sites) {
    const int first = batch.first;
    const int count = batch.count = std::min(batch_sites, length(results) - first);
    for (int lane = 0; lane < batch_sites; ++lane) {
      if (lane < count) load(first + lane);
      for (int k = 0; k < length(used); ++k) batch.inputs(lane, k) = values[used[k]];
    }
    for (int k = 0; k < length(moving); k += 2) {
      batch.moving = {moving[k], k + 1 < length(moving) ? moving[k + 1] : -1};
      Jets jets = batch.of(formula);
      // Only the whole formula shows what stands in for an infinite slope.
      if (!(jets.slopes[0] + jets.slopes[1]).head(count).allFinite())
        jets = batch.site_by_site(formula);
      results.segment(first, count) = jets.value.head(count);
      for (int own = k; own < std::min(k + 2, length(moving)); ++own)
        slopes.row(own).segment(first, count) = jets.slopes.at(own - k).head(count).transpose();
    }
  }
}

}  // namespace orcon::formulas
