#include "formulas/clauses.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "text/limits.h"

namespace orcon {
namespace {

std::vector<Rule> rules_of(const std::vector<Clause>& clauses) {
  std::vector<Rule> rules;
  rules.reserve(clauses.size());
  for (const Clause& clause : clauses) rules.push_back(clause.rule);
  return rules;
}

class ClauseParser {
 public:
  ClauseParser(TokenStream& tokens, FormulaParser& formulas, std::optional<int> linear_from,
               std::vector<Expression>& stated)
      : tokens_(tokens), formulas_(formulas), linear_from_(linear_from), stated_(stated) {}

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
        Clause::join(Clause::Kind::any, {Clause::compare(left.kind, negated(left.row), stated_),
                                         Clause::compare(right.kind, negated(right.row), stated_)});
    return Clause::join(Clause::Kind::all, {left, right, one_is_tight});
  }

  [[nodiscard]] bool at_relation(std::size_t ahead = 0) const {
    return tokens_.at("<=", ahead) || tokens_.at(">=", ahead) || tokens_.at("=", ahead);
  }

  /// Two names in a row are no formula, so these words stay free for variables.
  [[nodiscard]] bool at_count(std::size_t ahead = 0) const {
    return tokens_.at("at", ahead) &&
           (tokens_.at("most", ahead + 1) || tokens_.at("least", ahead + 1));
  }

  /// Whether a bracket opens here that holds a comparison, and not just a formula.
  [[nodiscard]] bool at_bracketed_clause() const {
    int depth = 0;
    for (std::size_t ahead = 0;; ++ahead) {
      depth += (tokens_.at("(", ahead) ? 1 : 0) - (tokens_.at(")", ahead) ? 1 : 0);
      if (depth <= 0) return false;
      if (at_relation(ahead) || at_count(ahead)) return true;
    }
  }

  /// at most NUMBER of (FORMULA, ...)
  Clause count() {
    const char* example = "Write it like: at most 2 of (a, b, c)";
    tokens_.next();
    const Token& word = tokens_.peek();
    if (!tokens_.accept("most"))
      tokens_.fail(
          word,
          "'at least' cannot hold at a minimum, since a value may be as near zero as it likes",
          "Give each a least size, as in: a >= 1 or b >= 1");
    const Token& first = tokens_.peek();
    if (tokens_.at("of")) tokens_.fail(first, "'at most' needs a number", example);
    const Expression most = formulas_.sum();
    if (most.kind != Expression::Kind::number || !(most.number >= 0) ||
        most.number != std::floor(most.number))
      tokens_.fail(first, "'at most' needs a whole number that is not negative", example);
    if (!tokens_.accept("of") || !tokens_.accept("("))
      tokens_.fail(tokens_.peek(), "'at most' needs 'of' and a list in brackets", example);
    std::vector<Clause> zeros;
    do {
      zeros.push_back(Clause::compare(Clause::Kind::zero, formula(), stated_));
    } while (tokens_.accept(","));
    if (at_relation())
      tokens_.fail(tokens_.peek(),
                   "'at most' counts formulas that are not zero, and takes no comparisons",
                   example);
    tokens_.expect(")");

    if (most.number >= length(zeros))
      return Clause::compare(Clause::Kind::at_most_zero, Expression::constant(-1), stated_);
    const int needed = length(zeros) - static_cast<int>(most.number);
    if (needed * most.number > limits::counted_combinations) {
      tokens_.fail(first, "this count is too large",
                   "The number times the rest of the list may be up to " +
                       std::to_string(limits::counted_combinations) + ".");
    }
    if (needed == 1 || most.number == 0)
      return Clause::join(needed == 1 ? Clause::Kind::any : Clause::Kind::all, std::move(zeros));
    Rule rule{-1, needed, rules_of(zeros)};
    return {Clause::Kind::count, {}, std::move(zeros), std::move(rule)};
  }

  Clause unit() {
    if (at_count()) return count();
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
      comparisons.push_back(
          Clause::compare(relation == "=" ? Clause::Kind::zero : Clause::Kind::at_most_zero,
                          relation == ">=" ? right - left : left - right, stated_));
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
  FormulaParser& formulas_;
  std::optional<int> linear_from_;
  std::vector<Expression>& stated_;
};

}  // namespace

Expression negated(const Expression& row) {
  return Expression::apply(Expression::Kind::negation, {row});
}

Clause Clause::compare(Kind kind, Expression row, std::vector<Expression>& stated) {
  Rule rule = Rule::of_row(length(stated));
  stated.push_back(row);
  if (kind == Kind::zero) {
    rule = Rule::all({rule, Rule::of_row(length(stated))});
    stated.push_back(negated(row));
  }
  return {kind, std::move(row), {}, std::move(rule)};
}

Clause Clause::join(Kind kind, std::vector<Clause> clauses) {
  if (clauses.size() == 1) return std::move(clauses[0]);
  Clause joined{kind, {}, {}, {}};
  for (Clause& clause : clauses) {
    if (clause.kind != kind) {
      joined.parts.push_back(std::move(clause));
      continue;
    }
    std::move(clause.parts.begin(), clause.parts.end(), std::back_inserter(joined.parts));
  }
  joined.rule = (kind == Kind::all ? Rule::all : Rule::any)(rules_of(joined.parts));
  return joined;
}

Clause parse_clause(TokenStream& tokens, FormulaParser& formulas, std::optional<int> linear_from,
                    std::vector<Expression>& stated) {
  return ClauseParser(tokens, formulas, linear_from, stated).disjunction();
}

}  // namespace orcon
