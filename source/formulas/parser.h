#pragma once

#include <functional>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "formulas/definitions.h"
#include "formulas/expression.h"
#include "formulas/tokens.h"

namespace orcon::formulas {

/// Reads formulas from a stream of tokens. Variables are numbered by their place in `names`.
class FormulaParser {
 public:
  /// Data may have conditions, and functions whose derivatives nobody needs.
  enum class Use { smooth, data };

  /// It refers to its arguments.
  FormulaParser(TokenStream& tokens, const std::vector<std::string>& names,
                const Definitions& definitions, Use use = Use::smooth);

  /// A sum, or for data also a condition.
  [[nodiscard]] Expression formula();
  /// Stops at the first token that cannot continue the formula.
  [[nodiscard]] Expression sum();

  /// Gets the first look at a name before a bracket, unless that is a table's. May be absent.
  std::function<std::optional<Expression>(const Token& name)> own_call;
  /// Further variables, which are numbered after the others and yield to every other name. The
  /// first is the temperature, and an empty one cannot be named.
  std::vector<std::string> state_names;

 private:
  [[nodiscard]] Expression joined_tests(bool by_or);
  [[nodiscard]] Expression comparison();
  [[nodiscard]] Expression term();
  [[nodiscard]] Expression signed_power();
  [[nodiscard]] Expression primary();
  [[nodiscard]] Expression defined(const Token& token, const std::string& name);
  [[nodiscard]] Expression call(const Token& name);
  void descend();

  TokenStream& tokens_;
  const std::vector<std::string>& names_;
  const Definitions& definitions_;
  std::unordered_map<std::string, int> index_of_name_;
  Use use_;
  int depth_ = 0;
};

/// The formula that is the whole text.
[[nodiscard]] Expression parse_formula(const Text& text, const std::vector<std::string>& names,
                                       const Definitions& definitions = {});
[[nodiscard]] Expression parse_data_formula(const Text& text, const std::vector<std::string>& names,
                                            const Definitions& definitions = {},
                                            std::vector<std::string> state_names = {});

}  // namespace orcon::formulas
