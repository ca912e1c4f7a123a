#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "formulas/expression.h"
#include "formulas/tokens.h"

namespace orcon {

/// Reads formulas from a stream of tokens. Variables are numbered by their place in `names`.
class FormulaParser {
 public:
  /// Data may have conditions, and functions whose derivatives nobody needs.
  enum class Use { smooth, data };

  FormulaParser(TokenStream& tokens, const std::vector<std::string>& names, Use use = Use::smooth);

  /// A sum, or for data also a condition.
  [[nodiscard]] Expression formula();
  /// Stops at the first token that cannot continue the formula.
  [[nodiscard]] Expression sum();

 private:
  [[nodiscard]] Expression joined_tests(bool by_or);
  [[nodiscard]] Expression comparison();
  [[nodiscard]] Expression term();
  [[nodiscard]] Expression signed_power();
  [[nodiscard]] Expression primary();
  [[nodiscard]] Expression call(const Token& name);
  void descend();

  TokenStream& tokens_;
  const std::vector<std::string>& names_;
  std::unordered_map<std::string, int> index_of_name_;
  Use use_;
  int depth_ = 0;
};

/// The formula that is the whole text.
[[nodiscard]] Expression parse_formula(const Text& text, const std::vector<std::string>& names);
[[nodiscard]] Expression parse_data_formula(const Text& text,
                                            const std::vector<std::string>& names);

}  // namespace orcon
