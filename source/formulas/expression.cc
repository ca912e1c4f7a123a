#include "formulas/expression.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <utility>

#include "core/algebra.h"
#include "formulas/evaluation.h"

namespace orcon::formulas {
namespace {

/// The value of an operation on numbers. Sums, and functions near their zeros, turn the rounding of
/// their operands into noise that would make limits cross.
double folded_value(const Expression& operation) {
  using Kind = Expression::Kind;
  const double unused = 0;
  const Kind kind = operation.kind;
  const bool is_logarithm = kind == Kind::log || kind == Kind::log10 || kind == Kind::log2;
  double error = 0;
  for (const Expression& operand : operation.operands) error += rounding_in(operand.number);
  if (is_logarithm) error /= std::abs(operation.operands[0].number);
  const bool cancels = is_logarithm || kind == Kind::sum || kind == Kind::sin ||
                       kind == Kind::cos || kind == Kind::tan;
  return cancels ? without_noise(operation(&unused), error) : operation(&unused);
}

bool has_symbol(const Expression& operand) {
  return operand.symbol ||
         (operand.kind == Expression::Kind::reciprocal && operand.operands[0].symbol);
}

/// The value of an operation on numbers, which it keeps if any of them is a symbol.
Expression as_number(double value, Expression operation) {
  Expression number = Expression::constant(value);
  if (std::any_of(operation.operands.begin(), operation.operands.end(), has_symbol))
    number.symbol =
        std::make_shared<const Expression::Symbol>(Expression::Symbol{"", std::move(operation)});
  return number;
}

}  // namespace

double rounding_in(double number) {
  constexpr double few_roundings = 2 * std::numeric_limits<double>::epsilon();
  return number == std::trunc(number) ? 0 : few_roundings * std::abs(number);
}

double without_noise(double value, double error) {
  constexpr double harmless_share = 8 * std::numeric_limits<double>::epsilon();
  if (!(error > harmless_share * std::abs(value))) return value;
  if (std::abs(value) <= error) return 0;
  for (int digits = 0; digits < std::numeric_limits<double>::digits10; ++digits) {
    std::array<char, 32> text{};
    const char* end =
        std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, digits).ptr;
    double shorter = 0;
    std::from_chars(text.data(), end, shorter);
    if (std::abs(shorter - value) <= error) return shorter;
  }
  return value;
}

Expression Expression::apply(Kind kind, std::vector<Expression> operands) {
  const bool takes_many =
      kind == Kind::sum || kind == Kind::product || kind == Kind::min || kind == Kind::max;
  if (takes_many && operands.size() == 1) return std::move(operands[0]);
  // A divisor stays one, so that x / 3 is a division and not a product with a rounded third.
  const bool is_constant = kind != Kind::reciprocal &&
                           std::all_of(operands.begin(), operands.end(), [](const Expression& e) {
                             const Expression& inner =
                                 e.kind == Kind::reciprocal ? e.operands[0] : e;
                             return inner.kind == Kind::number;
                           });
  Expression result{kind, 0, 0, std::move(operands)};
  if (!is_constant) return result;
  const double value = folded_value(result);
  return as_number(value, std::move(result));
}

Expression Expression::look_up(std::shared_ptr<const TimeTable> table, Expression time) {
  Expression result{Kind::table, 0, 0, {std::move(time)}, std::move(table)};
  if (result.operands[0].kind != Kind::number) return result;
  const double value = (*result.table)(result.operands[0].number);
  return as_number(value, std::move(result));
}

Expression Expression::named(std::string name, Expression value) {
  Expression number = constant(value.number);
  number.symbol = std::make_shared<const Symbol>(Symbol{std::move(name), std::move(value)});
  return number;
}

Expression Expression::substituted(const Substitution& changes) const {
  if (symbol && !changes.constants.empty()) {
    const auto given = changes.constants.find(symbol->name);
    const Expression own =
        given != changes.constants.end() ? given->second : symbol->formula.substituted(changes);
    return symbol->name.empty() || own.kind != Kind::number ? own : named(symbol->name, own);
  }
  if (operands.empty()) return *this;
  std::vector<Expression> replaced;
  replaced.reserve(operands.size());
  for (const Expression& operand : operands) replaced.push_back(operand.substituted(changes));
  if (!table) return apply(kind, std::move(replaced));
  const auto other = changes.tables.find(table->name);
  const bool stays = other == changes.tables.end() || operands[0].kind == Kind::number;
  return look_up(stays ? table : other->second, std::move(replaced[0]));
}

double Expression::operator()(const double* values) const {
  return evaluation::evaluate(*this, values, [](double x) { return x; });
}

Expression Expression::with_variables(const std::function<Expression(int)>& formula_of) const {
  if (kind == Kind::number) return constant(number);
  if (kind == Kind::variable) return formula_of(variable);
  if (table) return look_up(table, operands[0].with_variables(formula_of));
  std::vector<Expression> replaced;
  replaced.reserve(operands.size());
  for (const Expression& operand : operands) replaced.push_back(operand.with_variables(formula_of));
  return apply(kind, std::move(replaced));
}

std::vector<int> Expression::variables() const {
  std::vector<int> all(kind == Kind::variable ? 1 : 0, variable);
  for (const Expression& operand : operands) all = united(std::move(all), operand.variables());
  return all;
}

bool Expression::uses(int index) const {
  if (kind == Kind::variable) return variable == index;
  return std::any_of(operands.begin(), operands.end(),
                     [&](const Expression& operand) { return operand.uses(index); });
}

int Expression::degree(int first_variable) const {
  constexpr int high = 3;
  if (kind == Kind::variable) return variable >= first_variable ? 1 : 0;
  int largest = 0;
  int total = 0;
  for (const Expression& operand : operands) {
    const int own = operand.degree(first_variable);
    largest = std::max(largest, own);
    total += own;
  }
  if (largest == 0 || kind == Kind::sum || kind == Kind::negation) return largest;
  if (kind == Kind::product) return std::min(total, high);
  if (kind != Kind::power || operands[1].kind != Kind::number) return high;
  const double exponent = operands[1].number;
  const bool is_small = exponent == 0 || exponent == 1 || exponent == 2;
  return is_small ? std::min(largest * static_cast<int>(exponent), high) : high;
}

Expression operator+(const Expression& left, const Expression& right) {
  if (left.is_zero() && !left.symbol) return right;
  return Expression::apply(Expression::Kind::sum, {left, right});
}

Expression operator*(const Expression& left, const Expression& right) {
  return Expression::apply(Expression::Kind::product, {left, right});
}

bool operator==(const Expression& left, const Expression& right) {
  return left.kind == right.kind && left.number == right.number &&
         left.variable == right.variable && left.table == right.table &&
         left.operands == right.operands &&
         (left.symbol == right.symbol ||
          (left.symbol && right.symbol && left.symbol->name == right.symbol->name &&
           left.symbol->formula == right.symbol->formula));
}

Expression operator-(const Expression& left, const Expression& right) {
  using Kind = Expression::Kind;
  if (right.is_zero()) return left;
  return Expression::apply(Kind::sum, {left, Expression::apply(Kind::negation, {right})});
}

}  // namespace orcon::formulas
