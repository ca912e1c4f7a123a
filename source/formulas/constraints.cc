#include "formulas/constraints.h"

#include <algorithm>
#include <utility>

#include "core/algebra.h"
#include "formulas/clauses.h"
#include "text/limits.h"

namespace orcon {
namespace {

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

  /// The same statement by `all` and `any` alone, with slacks for what it uses more than once.
  Clause without_counts(Clause clause) {
    if (clause.parts.empty()) return clause;
    for (Clause& part : clause.parts) part = without_counts(std::move(part));
    if (clause.kind != Clause::Kind::count) return clause;
    const int count = length(clause.parts);
    const int needed = clause.rule.needed;
    // at_least[j] says that j of the parts so far hold.
    std::vector<Clause> at_least(needed + 1);
    for (int k = 0; k < count; ++k) {
      for (int j = std::min(k + 1, needed); j >= std::max(1, needed - (count - 1 - k)); --j) {
        Clause ways = j == 1 ? clause.parts[k]
                             : Clause::join(Clause::Kind::all, {at_least[j - 1], clause.parts[k]});
        if (j <= k) ways = Clause::join(Clause::Kind::any, {at_least[j], ways});
        const bool is_reused = k + 1 < count && !ways.parts.empty();
        at_least[j] = is_reused
                          ? Clause::compare(Clause::Kind::at_most_zero, slack_for(ways), set.stated)
                          : ways;
      }
    }
    return at_least[needed];
  }

  ConstraintSet set;

 private:
  /// A new variable that is at most zero only where the clause holds.
  Expression slack_for(const Clause& clause) {
    Expression slack = Expression::unknown(first_slack_ + length(set.slacks));
    set.slacks.push_back(clause.rule);
    demand(clause, slack);
    return slack;
  }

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
      rows = {slack_for(clause)};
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
                                std::optional<int> linear_from, const Definitions& definitions) {
  TokenStream tokens(list);
  FormulaParser formulas(tokens, names, definitions);
  PairReduction reduction(length(names));
  while (tokens.peek().kind != Token::Kind::end) {
    if (tokens.accept(";")) continue;
    const Token& first = tokens.peek();
    Clause clause = parse_clause(tokens, formulas, linear_from, reduction.set.stated);
    reduction.set.rule.parts.push_back(clause.rule);
    ++reduction.set.rule.needed;
    reduction.demand(reduction.without_counts(std::move(clause)), Expression::constant(0));
    if (tokens.peek().kind != Token::Kind::end && !tokens.at(";")) {
      tokens.fail_unexpected("';', 'and' or 'or'");
    }
    ConstraintSet& set = reduction.set;
    set.statement_ends.push_back({length(set.stated), length(set.inequalities),
                                  length(set.equalities), length(set.sides), length(set.pairs),
                                  length(set.slacks)});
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
