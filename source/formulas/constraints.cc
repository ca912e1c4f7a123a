#include "formulas/constraints.h"

#include <algorithm>
#include <utility>

#include "core/algebra.h"
#include "formulas/parser.h"
#include "text/limits.h"

namespace orcon {
namespace {

/// A statement about the variables.
struct Clause {
  enum class Kind { at_most_zero, zero, all, any };
  Kind kind = Kind::all;
  Expression row;
  std::vector<Clause> parts;

  /// Joins clauses, flattening those that are joined in the same way.
  static Clause join(Kind kind, std::vector<Clause> clauses) {
    if (clauses.size() == 1) return std::move(clauses[0]);
    Clause joined{kind, {}, {}};
    for (Clause& clause : clauses) {
      if (clause.kind != kind) {
        joined.parts.push_back(std::move(clause));
        continue;
      }
      std::move(clause.parts.begin(), clause.parts.end(), std::back_inserter(joined.parts));
    }
    return joined;
  }
};

Expression negated(const Expression& row) {
  return Expression::apply(Expression::Kind::negation, {row});
}

class ClauseParser {
 public:
  ClauseParser(TokenStream& tokens, const std::vector<std::string>& names,
               std::optional<int> linear_from)
      : tokens_(tokens), formulas_(tokens, names), linear_from_(linear_from) {}

  Clause disjunction() {
    std::vector<Clause> alternatives;
    do {
      std::vector<Clause> parts;
      do {
        parts.push_back(complementarity());
      } while (tokens_.accept("and"));
      alternatives.push_back(Clause::join(Clause::Kind::all, std::move(parts)));
    } while (tokens_.accept("or"));
    return Clause::join(Clause::Kind::any, std::move(alternatives));
  }

 private:
  Clause complementarity() {
    Clause left = unit();
    if (!tokens_.at("complements")) return left;
    const Token& keyword = tokens_.next();
    const Clause right = unit();
    if (left.kind != Clause::Kind::at_most_zero || right.kind != Clause::Kind::at_most_zero) {
      tokens_.fail(keyword, "'complements' needs one inequality on each side",
                   "Write it like: x >= 0 complements y >= 0");
    }
    const Clause one_is_tight =
        Clause::join(Clause::Kind::any,
                     {{left.kind, negated(left.row), {}}, {right.kind, negated(right.row), {}}});
    return Clause::join(Clause::Kind::all, {left, right, one_is_tight});
  }

  [[nodiscard]] bool at_relation(std::size_t ahead = 0) const {
    return tokens_.at("<=", ahead) || tokens_.at(">=", ahead) || tokens_.at("=", ahead);
  }

  /// Whether a bracket opens here that holds a comparison, and not just a formula.
  [[nodiscard]] bool at_bracketed_clause() const {
    int depth = 0;
    for (std::size_t ahead = 0;; ++ahead) {
      depth += (tokens_.at("(", ahead) ? 1 : 0) - (tokens_.at(")", ahead) ? 1 : 0);
      if (depth <= 0) return false;
      if (at_relation(ahead)) return true;
    }
  }

  Clause unit() {
    if (at_bracketed_clause()) {
      tokens_.expect("(");
      Clause inner = disjunction();
      tokens_.expect(")");
      return inner;
    }
    Expression left = formula();
    if (!at_relation()) tokens_.fail_unexpected("'<=', '>=' or '='");
    std::vector<Clause> comparisons;
    while (at_relation()) {
      const std::string relation = tokens_.next().text;
      Expression right = formula();
      comparisons.push_back({relation == "=" ? Clause::Kind::zero : Clause::Kind::at_most_zero,
                             relation == ">=" ? right - left : left - right,
                             {}});
      left = std::move(right);
    }
    return Clause::join(Clause::Kind::all, std::move(comparisons));
  }

  Expression formula() {
    const Token& first = tokens_.peek();
    Expression parsed = formulas_.sum();
    if (linear_from_ && parsed.degree(*linear_from_) > 1) {
      tokens_.fail(first, "this constraint is nonlinear in the controls",
                   "Heat control takes linear constraints. For u*v = 0 write: u = 0 or v = 0");
    }
    return parsed;
  }

  TokenStream& tokens_;
  FormulaParser formulas_;
  std::optional<int> linear_from_;
};

/// The least s for which the clause holds with s in place of each 0.
Expression shortfall(const Clause& clause) {
  using Kind = Expression::Kind;
  if (clause.kind == Clause::Kind::at_most_zero) return clause.row;
  if (clause.kind == Clause::Kind::zero) return Expression::apply(Kind::abs, {clause.row});
  std::vector<Expression> parts;
  parts.reserve(clause.parts.size());
  for (const Clause& part : clause.parts) parts.push_back(shortfall(part));
  return Expression::apply(clause.kind == Clause::Kind::all ? Kind::max : Kind::min,
                           std::move(parts));
}

/// Appends the rows of a conjunction; false if the clause holds a disjunction.
bool collect_rows(const Clause& clause, std::vector<Expression>& rows) {
  if (clause.kind == Clause::Kind::any) return false;
  if (clause.kind != Clause::Kind::all) rows.push_back(clause.row);
  if (clause.kind == Clause::Kind::zero) rows.push_back(negated(clause.row));
  return std::all_of(clause.parts.begin(), clause.parts.end(),
                     [&](const Clause& part) { return collect_rows(part, rows); });
}

class PairReduction {
 public:
  explicit PairReduction(int first_slack) : first_slack_(first_slack) {}

  /// Demands the clause with `bound` in place of each 0.
  void demand(const Clause& clause, const Expression& bound) {
    if (clause.kind == Clause::Kind::any) return demand_any(clause.parts, bound);
    for (const Clause& part : clause.parts) demand(part, bound);
    if (clause.kind == Clause::Kind::all) return;
    if (clause.kind == Clause::Kind::zero && bound.is_zero())
      return set.equalities.push_back(clause.row);
    set.inequalities.push_back(clause.row - bound);
    if (clause.kind == Clause::Kind::zero) set.inequalities.push_back(negated(clause.row) - bound);
  }

  ConstraintSet set;

 private:
  void demand_any(const std::vector<Clause>& alternatives, const Expression& bound) {
    const auto middle = alternatives.begin() + length(alternatives) / 2;
    const auto first =
        sides_of(Clause::join(Clause::Kind::any, {alternatives.begin(), middle}), bound);
    const auto second =
        sides_of(Clause::join(Clause::Kind::any, {middle, alternatives.end()}), bound);
    for (const int g : first) {
      for (const int h : second) set.pairs.push_back({g, h});
    }
  }

  /// Sides that all hold just if the clause can.
  std::vector<int> sides_of(const Clause& clause, const Expression& bound) {
    constexpr std::size_t most_rows_to_multiply_out = 6;
    std::vector<Expression> rows;
    if (!collect_rows(clause, rows) || rows.size() > most_rows_to_multiply_out) {
      rows = {Expression::unknown(first_slack_ + length(set.slacks))};
      set.slacks.push_back(shortfall(clause));
      demand(clause, rows[0]);
    }
    std::vector<int> sides;
    for (const Expression& row : rows) {
      sides.push_back(length(set.sides));
      set.sides.push_back(row - bound);
    }
    return sides;
  }

  int first_slack_;
};

}  // namespace

ConstraintSet parse_constraints(const Text& list, const std::vector<std::string>& names,
                                std::optional<int> linear_from) {
  TokenStream tokens(list);
  ClauseParser parser(tokens, names, linear_from);
  PairReduction reduction(length(names));
  while (tokens.peek().kind != Token::Kind::end) {
    if (tokens.accept(";")) continue;
    const Token& first = tokens.peek();
    reduction.demand(parser.disjunction(), Expression::constant(0));
    if (tokens.peek().kind != Token::Kind::end && !tokens.at(";")) {
      tokens.fail_unexpected("';', 'and' or 'or'");
    }
    const ConstraintSet& set = reduction.set;
    if (set.inequalities.size() + set.equalities.size() + set.pairs.size() >
        limits::constraint_rows) {
      tokens.fail(first, "the constraints grow too large here",
                  "The limit is " + std::to_string(limits::constraint_rows) +
                      " rows and pairs; use fewer 'and' and 'or' clauses.");
    }
  }
  return std::move(reduction.set);
}

}  // namespace orcon
