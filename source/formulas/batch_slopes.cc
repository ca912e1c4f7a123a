// Walking a formula's tree costs more than its arithmetic, so one walk serves several sites.
#include "formulas/batch_slopes.h"

#include <algorithm>
#include <array>
#include <utility>

#include "formulas/slopes.h"

namespace orcon::formulas {
namespace {

constexpr int batch_sites = 16;
using Lanes = Eigen::Array<double, batch_sites, 1>;

/// With the slopes by two variables.
struct Jets {
  void chain(const Lanes& result, const Lanes& slope) {
    for (Lanes& own : slopes) own *= slope;
    value = result;
  }
  void scale(double factor) {
    for (Lanes& own : slopes) own *= factor;
    value *= factor;
  }

  Lanes value;
  std::array<Lanes, 2> slopes;
};

/// Some sites, of which the first fills the remaining lanes.
struct Batch {
  void evaluate(const Expression& formula, Jets& jets) const;
  void add(const std::vector<Expression>& operands, Jets& sum) const;
  void multiply(const std::vector<Expression>& operands, Jets& product) const;
  void site_by_site(const Expression& formula, Jets& jets) const;

  const std::vector<int>& used;
  const Matrix& inputs;
  std::array<int, 2> moving{};
  int first = 0;
  int count = 0;
};

void Batch::add(const std::vector<Expression>& operands, Jets& sum) const {
  double constant = 0;
  Jets next;
  Jets* target = &sum;
  for (const Expression& operand : operands) {
    if (operand.kind == Expression::Kind::number) {
      constant += operand.number;
      continue;
    }
    evaluate(operand, *target);
    if (std::exchange(target, &next) == &sum) continue;
    sum.value += next.value;
    for (const int k : {0, 1}) sum.slopes.at(k) += next.slopes.at(k);
  }
  sum.value += constant;
}

void Batch::multiply(const std::vector<Expression>& operands, Jets& product) const {
  double constant = 1;
  Jets next;
  Jets* target = &product;
  for (const Expression& operand : operands) {
    if (operand.kind == Expression::Kind::number) {
      constant *= operand.number;
      continue;
    }
    evaluate(operand, *target);
    if (std::exchange(target, &next) == &product) continue;
    for (const int k : {0, 1})
      product.slopes.at(k) = next.value * product.slopes.at(k) + product.value * next.slopes.at(k);
    product.value *= next.value;
  }
  if (constant != 1) product.scale(constant);
}

void Batch::site_by_site(const Expression& formula, Jets& jets) const {
  jets = {Lanes::Ones(), {Lanes::Zero(), Lanes::Zero()}};
  std::vector<double> values(used.back() + 1);
  for (int lane = 0; lane < count; ++lane) {
    for (int k = 0; k < length(used); ++k) values[used[k]] = inputs(first + lane, k);
    for (int k = 0; k < (moving[1] < 0 ? 1 : 2); ++k) {
      const Sloped own = with_slope(formula, values, moving.at(k));
      jets.value[lane] = own.value;
      jets.slopes.at(k)[lane] = own.slope;
    }
  }
}

void Batch::evaluate(const Expression& formula, Jets& jets) const {
  using Kind = Expression::Kind;
  const std::vector<Expression>& operands = formula.operands;
  if (formula.kind == Kind::variable) {
    const auto column =
        inputs.col(std::lower_bound(used.begin(), used.end(), formula.variable) - used.begin());
    if (count == batch_sites) {
      jets.value = column.segment<batch_sites>(first);
    } else {
      jets.value.setConstant(column[first]).head(count) = column.segment(first, count);
    }
    for (const int k : {0, 1})
      jets.slopes.at(k).setConstant(formula.variable == moving.at(k) ? 1 : 0);
    return;
  }
  if (std::all_of(operands.begin(), operands.end(),
                  [](const Expression& operand) { return operand.kind == Kind::number; })) {
    jets = {Lanes::Constant(formula(nullptr)), {Lanes::Zero(), Lanes::Zero()}};
    return;
  }
  if (formula.kind == Kind::sum) return add(operands, jets);
  if (formula.kind == Kind::product) return multiply(operands, jets);
  const auto exponential = [&](const Expression& exponent, double factor) {
    evaluate(exponent, jets);
    const Lanes result = (factor * jets.value).unaryExpr([](double x) { return std::exp(x); });
    jets.chain(result, factor * result);
  };
  if (formula.kind == Kind::exp) return exponential(operands[0], 1);
  if (formula.kind == Kind::negation) {
    evaluate(operands[0], jets);
    return jets.scale(-1);
  }
  if (formula.kind == Kind::reciprocal) {
    evaluate(operands[0], jets);
    const Lanes inverse = jets.value.inverse();
    return jets.chain(inverse, -inverse.square());
  }
  if (formula.kind != Kind::power || operands.size() != 2) return site_by_site(formula, jets);
  if (operands[0].kind == Kind::number && operands[0].number > 0)
    return exponential(operands[1], std::log(operands[0].number));
  // Radiation has the highest power that is usual.
  constexpr double highest = 4;
  const double exponent = operands[1].number;
  if (operands[1].kind != Kind::number ||
      exponent != std::clamp(std::trunc(exponent), 1.0, highest))
    return site_by_site(formula, jets);
  evaluate(operands[0], jets);
  Lanes lower = Lanes::Ones();
  for (int power = 1; power < exponent; ++power) lower *= jets.value;
  jets.chain(lower * jets.value, exponent * lower);
}

}  // namespace

void with_slopes(const Expression& formula, const std::vector<int>& used,
                 const std::vector<int>& moving, const Matrix& inputs, Vector& results,
                 Matrix& slopes) {
  Batch batch{used, inputs};
  Jets jets;
  for (; batch.first < length(results); batch.first += batch_sites) {
    const int first = batch.first;
    const int count = batch.count = std::min(batch_sites, length(results) - first);
    for (int k = 0; k < length(moving); k += 2) {
      batch.moving = {moving[k], k + 1 < length(moving) ? moving[k + 1] : -1};
      batch.evaluate(formula, jets);
      // Only the whole formula shows what stands in for an infinite slope.
      if (!std::isfinite((jets.slopes[0] + jets.slopes[1]).head(count).sum()))
        batch.site_by_site(formula, jets);
      results.segment(first, count) = jets.value.head(count);
      for (int own = k; own < std::min(k + 2, length(moving)); ++own)
        slopes.row(own).segment(first, count) = jets.slopes.at(own - k).head(count).transpose();
    }
  }
}

}  // namespace orcon::formulas
