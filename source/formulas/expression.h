#pragma once

#include <cmath>
#include <memory>
#include <vector>

#include <functional>
#include <map>
#include <string>
#include "formulas/time_table.h"

namespace orcon::formulas {

struct Substitution;

/// A formula as a tree. Sums and products have any number of operands. Numbers are folded, but one
/// that comes from named constants keeps its formula in them.
struct Expression {
  enum class Kind {
    number,
    variable,
    sum,
    negation,
    product,
    reciprocal,
    power,
    min,
    max,
    atan2,
    mod,
    /// 1 or 0. Numbers that differ by rounding alone are equal.
    less,
    equal,
    /// The second operand if the first is not zero, or else the third.
    choice,
    /// The table's value at the time that the operand gives.
    table,
    sin,
    cos,
    tan,
    asin,
    acos,
    atan,
    sinh,
    cosh,
    tanh,
    asinh,
    acosh,
    atanh,
    erf,
    erfc,
    exp,
    log,
    log10,
    log2,
    sqrt,
    abs,
    sign,
    floor,
    ceil
  };

  Kind kind = Kind::number;
  double number = 0;
  int variable = 0;
  std::vector<Expression> operands;
  std::shared_ptr<const TimeTable> table = nullptr;
  struct Symbol;
  std::shared_ptr<const Symbol> symbol = nullptr;

  [[nodiscard]] static Expression constant(double value) { return {Kind::number, value, 0, {}}; }
  [[nodiscard]] static Expression unknown(int index) { return {Kind::variable, 0, index, {}}; }
  /// A constant with this value, which must be a number.
  [[nodiscard]] static Expression named(std::string name, Expression value);
  /// Operands that are all numbers give a number.
  [[nodiscard]] static Expression apply(Kind kind, std::vector<Expression> operands);
  [[nodiscard]] static Expression look_up(std::shared_ptr<const TimeTable> table, Expression time);

  /// `values` holds one value for each variable.
  [[nodiscard]] double operator()(const double* values) const;

  [[nodiscard]] Expression substituted(const Substitution& changes) const;
  /// Its numbers forget their symbols.
  [[nodiscard]] Expression with_value(int index, double value) const {
    return with_variables([&](int own) { return own == index ? constant(value) : unknown(own); });
  }
  /// The same with a formula in the place of each variable.
  [[nodiscard]] Expression with_variables(const std::function<Expression(int)>& formula_of) const;
  [[nodiscard]] bool uses(int index) const;
  /// Those that it uses, ascending.
  [[nodiscard]] std::vector<int> variables() const;
  [[nodiscard]] bool is_zero() const { return kind == Kind::number && number == 0; }

  /// The degree as a polynomial in the variables from `first_variable` on; 3 for anything above 2
  /// and for anything else.
  [[nodiscard]] int degree(int first_variable = 0) const;
};

struct Expression::Symbol {
  /// Empty for an operation on constants.
  std::string name;
  Expression formula;
};

/// What takes the place of some constants and tables, by name. A variable in the place of a
/// constant gives a formula that can be differentiated by it. A table stays where it is read at a
/// fixed time.
struct Substitution {
  std::map<std::string, Expression> constants;
  std::map<std::string, std::shared_ptr<const TimeTable>> tables = {};
};

inline constexpr const char* not_finite_remedy =
    "Look for a division by zero, a root or logarithm of a negative number, or a time that a table "
    "does not cover.";

/// The size of the rounding error that a computed number may carry. Whole numbers have none.
[[nodiscard]] double rounding_in(double number);

/// If the terms of a value cancelled, the shortest decimal within their rounding error: 0.3 - 0.1 *
/// 3 is 0. Otherwise the value itself.
[[nodiscard]] double without_noise(double value, double error);

/// Whether they are written alike, with the same constants and tables.
[[nodiscard]] bool operator==(const Expression& left, const Expression& right);
[[nodiscard]] Expression operator-(const Expression& left, const Expression& right);
[[nodiscard]] Expression operator+(const Expression& left, const Expression& right);
[[nodiscard]] Expression operator*(const Expression& left, const Expression& right);

}  // namespace orcon::formulas
