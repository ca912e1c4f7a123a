#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "formulas/definitions.h"
#include "text/input_error.h"

namespace orcon::input {

/// A parameter's value, read as one type or another. A misfit is an InputError that names it.
struct Value : Text {
  std::string name;
  std::vector<std::string> choices;
  /// Whether it differs from its default.
  bool changed = false;
  bool is_given = false;
  std::shared_ptr<const Definitions> definitions = std::make_shared<Definitions>();

  [[nodiscard]] bool empty() const { return value.empty(); }
  /// Itself, unless it is empty.
  [[nodiscard]] const Value& required() const;
  [[nodiscard]] bool is_none() const;

  /// A finite number or a constant formula.
  [[nodiscard]] double number() const { return formula().number; }
  /// The same, with its constants as symbols.
  [[nodiscard]] Expression formula() const;
  [[nodiscard]] double non_negative() const;
  [[nodiscard]] double positive() const;
  [[nodiscard]] long whole_number(long least, long most) const;
  [[nodiscard]] std::vector<double> numbers() const;

  /// The items of a list like `heater: Q1, probe: T1`, by the valid name that each has. `kinds`
  /// says what those are.
  [[nodiscard]] std::map<std::string, Value> pairs(const std::vector<std::string>& names,
                                                   const std::string& kinds) const;
  /// Those that stand in its text as words.
  [[nodiscard]] std::vector<std::string> names_among(const std::vector<std::string>& names) const;

  /// The index among the choices, in any letter case.
  [[nodiscard]] int choice() const;
  [[nodiscard]] bool flag() const;

  [[noreturn]] void fail(const std::string& complaint, const std::string& remedy) const;
};

}  // namespace orcon::input
