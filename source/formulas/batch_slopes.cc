// Walking a formula's tree costs more than its arithmetic, so one walk serves several sites.
#include "formulas/batch_slopes.h"

#include <algorithm>
#include <array>
#include <functional>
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
  void add(const Jets& term) {
    value += term.value;
    for (const int k : {0, 1}) slopes.at(k) += term.slopes.at(k);
  }
  void multiply(const Jets& factor) {
    for (const int k : {0, 1})
      slopes.at(k) = factor.value * slopes.at(k) + value * factor.slopes.at(k);
    value *= factor.value;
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
  /// Joins the operands that vary, of which there must be one, and gives the others to `take`.
  template <typename Join, typename Take>
  void fold(const std::vector<Expression>& operands, Jets& jets, Join join, Take take) const;
  void site_by_site(const Expression& formula, Jets& jets) const;

  const std::vector<int>& used;
  const Matrix& inputs;
  std::array<int, 2> moving{};
  int first = 0;
  int count = 0;
};

template <typename Join, typename Take>
void Batch::fold(const std::vector<Expression>& operands, Jets& jets, Join join, Take take) const {
  Jets next;
  bool is_first = true;
  for (const Expression& operand : operands) {
    if (operand.kind == Expression::Kind::number) {
      take(operand.number);
    } else if (std::exchange(is_first, false)) {
      evaluate(operand, jets);
    } else {
      evaluate(operand, next);
      join(jets, next);
    }
  }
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
  if (formula.kind == Kind::sum) {
    double constant = 0;
    fold(operands, jets, std::mem_fn(&Jets::add), [&](double term) { constant += term; });
    jets.value += constant;
    return;
  }
  if (formula.kind == Kind::product) {
    double constant = 1;
    fold(operands, jets, std::mem_fn(&Jets::multiply), [&](double factor) { constant *= factor; });
    if (constant != 1) jets.scale(constant);
    return;
  }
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
