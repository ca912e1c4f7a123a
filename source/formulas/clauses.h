#pragma once

#include <optional>
#include <string>
#include <vector>

#include "formulas/constraints.h"
#include "formulas/parser.h"

namespace orcon::formulas {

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

/// The quantity that a function's name stands for, if any.
[[nodiscard]] std::optional<DerivedQuantity::Kind> derived_kind_of(const Token& name);

/// Reads constraints, and adds their rows, texts and derived quantities to a set. It refers to its
/// arguments.
class ClauseParser {
 public:
  ClauseParser(TokenStream& tokens, const std::vector<std::string>& names, Language language,
               const Definitions& definitions, ConstraintSet& set);
  ClauseParser(const ClauseParser&) = delete;
  ClauseParser& operator=(const ClauseParser&) = delete;
  ~ClauseParser() = default;

  [[nodiscard]] Clause disjunction();

 private:
  [[nodiscard]] Clause complementarity();
  [[nodiscard]] Clause count();
  [[nodiscard]] Clause unit();
  [[nodiscard]] Clause comparison(const Token& relation, const Expression& left,
                                  const Expression& right);
  /// Linear in time, apart from `abs` if that `may_bend`.
  [[nodiscard]] Expression formula(bool may_bend = false);
  [[nodiscard]] double span_of(const Token& name, DerivedQuantity::Kind kind);
  [[nodiscard]] std::optional<Expression> derived(const Token& name);

  [[nodiscard]] bool at_relation(std::size_t ahead = 0) const;
  [[nodiscard]] bool at_count(std::size_t ahead = 0) const;
  [[nodiscard]] bool at_bracketed_clause() const;

  TokenStream& tokens_;
  FormulaParser formulas_;
  bool is_in_time_;
  ConstraintSet& set_;
  std::vector<Expression>& stated_;
  bool is_deriving_ = false;
};

}  // namespace orcon::formulas
