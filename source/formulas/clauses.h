#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/rule.h"
#include "formulas/parser.h"

namespace orcon {

/// A statement about the variables.
struct Clause {
  enum class Kind { at_most_zero, zero, all, any, count };
  Kind kind = Kind::all;
  Expression row;
  std::vector<Clause> parts;
  /// The same statement about numbered rows. It says how many parts a count needs.
  Rule rule;

  /// A comparison with zero, whose rows are appended to `stated`.
  [[nodiscard]] static Clause compare(Kind kind, Expression row, std::vector<Expression>& stated);
  /// Joins clauses by `all` or `any`, flattening those that are joined in the same way.
  [[nodiscard]] static Clause join(Kind kind, std::vector<Clause> clauses);
};

[[nodiscard]] Expression negated(const Expression& row);

/// Reads one constraint, and appends its rows to `stated`. With `linear_from`, every row must be
/// linear in the variables from that one on.
[[nodiscard]] Clause parse_clause(TokenStream& tokens, FormulaParser& formulas,
                                  std::optional<int> linear_from, std::vector<Expression>& stated);

}  // namespace orcon
