#include "formulas/clauses.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "formulas/linear_pieces.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::formulas {
namespace {

std::vector<Rule> rules_of(const std::vector<Clause>& clauses) {
  std::vector<Rule> rules;
  rules.reserve(clauses.size());
  for (const Clause& clause : clauses) rules.push_back(clause.rule);
  return rules;
}

}  // namespace

std::optional<DerivedQuantity::Kind> derived_kind_of(const Token& name) {
  const std::array<std::string, 7> names{"rate", "integral", "initial", "final",
                                         "past", "starts",   "total"};
  const auto* found = std::find(names.begin(), names.end(), folded(name.text));
  if (name.kind != Token::Kind::name || found == names.end()) return std::nullopt;
  return static_cast<DerivedQuantity::Kind>(found - names.begin());
}

ClauseParser::ClauseParser(TokenStream& tokens, const std::vector<std::string>& names,
                           Language language, const Definitions& definitions, ConstraintSet& set)
    : tokens_(tokens),
      formulas_(
          tokens, names, definitions,
          language == Language::in_time ? FormulaParser::Use::data : FormulaParser::Use::smooth),
      is_in_time_(language == Language::in_time),
      set_(set),
      stated_(set.stated) {
  if (is_in_time_) formulas_.own_call = [this](const Token& name) { return derived(name); };
}

Clause ClauseParser::disjunction() {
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

Clause ClauseParser::complementarity() {
  const Token& first = tokens_.peek();
  Clause left = unit();
  if (length(set_.row_texts) < length(stated_))
    set_.row_texts.resize(stated_.size(), tokens_.text_from(first));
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
  set_.row_texts.resize(stated_.size(), tokens_.text_from(first));
  return Clause::join(Clause::Kind::all, {left, right, one_is_tight});
}

bool ClauseParser::at_relation(std::size_t ahead) const {
  return tokens_.at("<=", ahead) || tokens_.at(">=", ahead) || tokens_.at("=", ahead) ||
         (is_in_time_ && (tokens_.at("<", ahead) || tokens_.at(">", ahead)));
}

/// Two names in a row are no formula, so these words stay free for variables.
bool ClauseParser::at_count(std::size_t ahead) const {
  return tokens_.at("at", ahead) &&
         (tokens_.at("most", ahead + 1) || tokens_.at("least", ahead + 1));
}

/// Whether a bracket opens here that holds a comparison, and is not the start of a formula.
bool ClauseParser::at_bracketed_clause() const {
  bool compares = false;
  std::size_t ahead = 0;
  for (int depth = 0; ahead == 0 || depth > 0; ++ahead) {
    depth += (tokens_.at("(", ahead) ? 1 : 0) - (tokens_.at(")", ahead) ? 1 : 0);
    compares = compares || (depth > 0 && (at_relation(ahead) || at_count(ahead)));
  }
  const std::array operators{"+", "-", "*", "/", "^"};
  const auto follows = [&](const char* symbol) { return tokens_.at(symbol, ahead); };
  return compares && !(is_in_time_ && (at_relation(ahead) ||
                                       std::any_of(operators.begin(), operators.end(), follows)));
}

/// at most NUMBER of (FORMULA, ...)
Clause ClauseParser::count() {
  const char* example = "Write it like: at most 2 of (a, b, c)";
  tokens_.next();
  const Token& word = tokens_.peek();
  if (!tokens_.accept("most"))
    tokens_.fail(
        word, "'at least' cannot hold at a minimum, since a value may be as near zero as it likes",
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
                 "'at most' counts formulas that are not zero, and takes no comparisons", example);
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

Clause ClauseParser::unit() {
  if (at_count()) return count();
  if (at_bracketed_clause()) {
    tokens_.expect("(");
    Clause inner = disjunction();
    tokens_.expect(")");
    return inner;
  }
  const Token* start = &tokens_.peek();
  Expression left = formula(true);
  if (!at_relation()) tokens_.fail_unexpected("'<=', '>=' or '='");
  std::vector<Clause> comparisons;
  while (at_relation()) {
    const Token& relation = tokens_.next();
    const Token* next_start = &tokens_.peek();
    Expression right = formula(true);
    comparisons.push_back(comparison(relation, left, right));
    set_.row_texts.resize(stated_.size(), tokens_.text_from(*std::exchange(start, next_start)));
    left = std::move(right);
  }
  return Clause::join(Clause::Kind::all, std::move(comparisons));
}

Clause ClauseParser::comparison(const Token& relation, const Expression& left,
                                const Expression& right) {
  const bool is_greater = relation.text[0] == '>';
  const Expression& lesser = is_greater ? right : left;
  const Expression& greater = is_greater ? left : right;
  if (is_in_time_ && (lesser - greater).degree(1) > 1) {
    const std::optional<std::vector<Expression>> pieces =
        relation.text.size() == 2 ? linear_pieces(lesser - greater) : std::nullopt;
    if (!pieces) {
      tokens_.fail(relation,
                   "'abs' can only be held down, times a number, since anything else is not convex",
                   "For abs(a) >= c write: a >= c or a <= -c");
    }
    if (length(*pieces) > most_pieces) {
      tokens_.fail(relation, "this comparison has too many 'abs', each of which doubles its rows",
                   "Give each its own control without a place, as in: abs(a) <= x; x + y <= 1");
    }
    std::vector<Clause> parts;
    for (const Expression& piece : *pieces)
      parts.push_back(Clause::compare(Clause::Kind::at_most_zero, piece, stated_));
    return Clause::join(Clause::Kind::all, std::move(parts));
  }
  if (relation.text == "=") return Clause::compare(Clause::Kind::zero, left - right, stated_);
  if (relation.text.size() == 2)
    return Clause::compare(Clause::Kind::at_most_zero, lesser - greater, stated_);
  if (left.degree(1) > 0 || right.degree(1) > 0) {
    tokens_.fail(relation, "a strict inequality cannot hold at a minimum",
                 "Write '" + relation.text + "='. Only a test on the time alone may be strict.");
  }
  // The row is 1 where the test fails, and -1 where it holds.
  const Expression holds = Expression::apply(Expression::Kind::less, {lesser, greater});
  return Clause::compare(Clause::Kind::at_most_zero, Expression::constant(1) - holds - holds,
                         stated_);
}

Expression ClauseParser::formula(bool may_bend) {
  const Token& first = tokens_.peek();
  Expression parsed = formulas_.sum();
  if (is_in_time_ && (may_bend ? without_abs(parsed) : parsed).degree(1) > 1) {
    tokens_.fail(first, "this constraint is nonlinear in the controls and sensors",
                 "Heat control takes linear constraints, so one factor of a product must be known. "
                 "For u*v = 0 write: u = 0 or v = 0");
  }
  return parsed;
}

std::optional<Expression> ClauseParser::derived(const Token& name) {
  const auto kind = derived_kind_of(name);
  if (!kind) return std::nullopt;
  if (std::exchange(is_deriving_, true)) {
    tokens_.fail(
        name,
        "rate, integral, total, initial, final, past and starts cannot stand inside each other",
        "Apply one of them to a formula in controls and sensors.");
  }
  tokens_.expect("(");
  DerivedQuantity quantity{*kind, formula()};
  quantity.span = span_of(name, *kind);
  tokens_.expect(")");
  quantity.text = tokens_.text_from(name);
  set_.derived.push_back(std::move(quantity));
  is_deriving_ = false;
  return Expression::unknown(set_.first_derived + length(set_.derived) - 1);
}

double ClauseParser::span_of(const Token& name, DerivedQuantity::Kind kind) {
  using Kind = DerivedQuantity::Kind;
  if (kind != Kind::past && kind != Kind::starts && (kind != Kind::integral || !tokens_.at(",")))
    return 0;
  const std::string example = "Write it like: " + name.text + "(w, 3600)";
  if (!tokens_.accept(","))
    tokens_.fail(tokens_.peek(), in_quotes(name.text) + " needs a time in seconds", example);
  const Token& first = tokens_.peek();
  const Expression span = formulas_.sum();
  if (span.kind != Expression::Kind::number || !(span.number > 0 && span.number < infinity))
    tokens_.fail(first, "the time of " + in_quotes(name.text) + " must be a positive constant",
                 example);
  return span.number;
}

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

}  // namespace orcon::formulas
