#include "formulas/constraints.h"

#include <algorithm>
#include <utility>

#include "core/algebra.h"
#include "formulas/clauses.h"
#include "text/limits.h"

namespace orcon::formulas {
namespace {

/// Appends the stated rows of a conjunction; false if the clause holds a disjunction.
bool collect_rows(const Clause& clause, std::vector<int>& rows) {
  if (clause.kind == Clause::Kind::any) return false;
  if (clause.kind != Clause::Kind::all) {
    for (const int row : clause.rule.rows()) rows.push_back(row);
  }
  return std::all_of(clause.parts.begin(), clause.parts.end(),
                     [&](const Clause& part) { return collect_rows(part, rows); });
}

class PairReduction {
 public:
  /// Demands the clause with a slack in place of each 0, unless that is -1.
  void demand(const Clause& clause, int slack) {
    if (clause.kind == Clause::Kind::any) return demand_any(clause.parts, slack);
    for (const Clause& part : clause.parts) demand(part, slack);
    if (clause.kind == Clause::Kind::all) return;
    const std::vector<int> rows = clause.rule.rows();
    if (clause.kind == Clause::Kind::zero && slack < 0) return set.equalities.push_back({rows[0]});
    for (const int row : rows) set.inequalities.push_back({row, slack});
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
        at_least[j] = is_reused ? slack_for(ways) : ways;
      }
    }
    return at_least[needed];
  }

  void add_statement(Clause clause, Text text) {
    set.rule.parts.push_back(clause.rule);
    ++set.rule.needed;
    demand(without_counts(std::move(clause)), -1);
    set.statement_texts.push_back(std::move(text));
    set.row_texts.resize(set.stated.size());
    set.statement_ends.push_back({length(set.stated), length(set.inequalities),
                                  length(set.equalities), length(set.sides), length(set.pairs),
                                  length(set.slacks)});
  }

  ConstraintSet set;

 private:
  /// That a new variable is at most zero, which it can be only where the clause holds.
  Clause slack_for(const Clause& clause) {
    const int slack = length(set.slacks);
    set.slacks.push_back(clause.rule);
    demand(clause, slack);
    return Clause::compare(Clause::Kind::at_most_zero, Expression::unknown(set.first_slack + slack),
                           set.stated);
  }

  void demand_any(const std::vector<Clause>& alternatives, int slack) {
    const auto middle = alternatives.begin() + length(alternatives) / 2;
    const auto first =
        sides_of(Clause::join(Clause::Kind::any, {alternatives.begin(), middle}), slack);
    const auto second =
        sides_of(Clause::join(Clause::Kind::any, {middle, alternatives.end()}), slack);
    for (const int g : first) {
      for (const int h : second) set.pairs.push_back({g, h});
    }
  }

  /// Sides that all hold just if the clause can.
  std::vector<int> sides_of(const Clause& clause, int slack) {
    constexpr std::size_t most_rows_to_multiply_out = 6;
    std::vector<int> rows;
    if (!collect_rows(clause, rows) || rows.size() > most_rows_to_multiply_out)
      rows = {slack_for(clause).rule.row};
    std::vector<int> sides;
    for (const int row : rows) {
      sides.push_back(length(set.sides));
      set.sides.push_back({row, slack});
    }
    return sides;
  }
};

/// Two bounds, and an or-constraint for each gap.
Clause clause_of(const LevelStatement& statement, ConstraintSet& set) {
  const Expression variable = Expression::unknown(statement.variable);
  std::vector<Expression>& stated = set.stated;
  if (statement.levels.empty()) {
    set.derived.push_back({DerivedQuantity::Kind::rate, variable});
    return Clause::compare(Clause::Kind::zero,
                           Expression::unknown(set.first_derived + length(set.derived) - 1),
                           stated);
  }
  const auto at_most = [&](double limit) {
    return Clause::compare(Clause::Kind::at_most_zero, variable - Expression::constant(limit),
                           stated);
  };
  const auto at_least = [&](double limit) {
    return Clause::compare(Clause::Kind::at_most_zero, Expression::constant(limit) - variable,
                           stated);
  };
  const std::vector<Range>& levels = statement.levels;
  std::vector<Clause> parts{at_least(levels[0].lower), at_most(levels.back().upper)};
  for (int k = 1; k < length(levels); ++k)
    parts.push_back(
        Clause::join(Clause::Kind::any, {at_most(levels[k - 1].upper), at_least(levels[k].lower)}));
  return Clause::join(Clause::Kind::all, std::move(parts));
}

/// At least the number of derived quantities in a list.
int calls_in(const Text& list) {
  int count = 0;
  for (TokenStream tokens(list); tokens.peek().kind != Token::Kind::end;) {
    const Token& name = tokens.next();
    count += tokens.at("(") && derived_kind_of(name) ? 1 : 0;
  }
  return count;
}

}  // namespace

std::vector<const Rule*> ConstraintSet::users_rules() const {
  std::vector<const Rule*> rules;
  rules.reserve(listed + soft.size());
  for (int statement = 0; statement < listed; ++statement) rules.push_back(&rule.parts[statement]);
  for (const Soft& own : soft) rules.push_back(&own.rule);
  return rules;
}

bool ConstraintSet::names(const Rule& part, int variable) const {
  const std::function<bool(const Expression&)> has_it = [&](const Expression& formula) {
    const int own = formula.kind == Expression::Kind::variable ? formula.variable : -1;
    return own == variable ||
           (own >= first_derived && own < first_slack &&
            has_it(derived[own - first_derived].operand)) ||
           std::any_of(formula.operands.begin(), formula.operands.end(), has_it);
  };
  const std::vector<int> rows = part.rows();
  return std::any_of(rows.begin(), rows.end(), [&](int row) { return has_it(stated[row]); });
}

ConstraintSet parse_constraints(const Text& list, const std::vector<std::string>& names,
                                Language language, const Definitions& definitions,
                                const std::vector<Text>& penalties,
                                const std::vector<LevelStatement>& levels,
                                const std::vector<Text>& phases) {
  PairReduction reduction;
  ConstraintSet& set = reduction.set;
  set.first_derived = set.first_slack = length(names);
  for (const LevelStatement& statement : levels)
    set.first_slack += statement.levels.empty() ? 1 : 0;
  for (const std::vector<Text>& lists : {std::vector{list}, phases, penalties}) {
    for (const Text& own : lists)
      set.first_slack += language == Language::in_time ? calls_in(own) : 0;
  }

  const auto read = [&](const Text& own, int phase, int penalty) {
    TokenStream tokens(own);
    ClauseParser clauses(tokens, names, language, definitions, set);
    const int known = length(set.derived);
    while (tokens.peek().kind != Token::Kind::end) {
      if (tokens.accept(";")) continue;
      const Token& first = tokens.peek();
      Clause clause = clauses.disjunction();
      if (tokens.peek().kind != Token::Kind::end && !tokens.at(";"))
        tokens.fail_unexpected("';', 'and' or 'or'");
      if (penalty >= 0) {
        set.soft.push_back({clause.rule, tokens.text_from(first), penalty});
        continue;
      }
      reduction.add_statement(std::move(clause), tokens.text_from(first));
      ++set.listed;
      if (set.inequalities.size() + set.equalities.size() + set.pairs.size() >
          limits::constraint_rows) {
        tokens.fail(first, "the constraints grow too large here",
                    "The limit is " + std::to_string(limits::constraint_rows) +
                        " rows and pairs; use fewer 'and' and 'or' clauses.");
      }
    }
    set.row_phases.resize(set.stated.size(), phase);
    for (int k = known; k < length(set.derived); ++k) set.derived[k].phase = phase;
  };
  read(list, -1, -1);
  for (int phase = 0; phase < length(phases); ++phase) read(phases[phase], phase, -1);
  for (const LevelStatement& statement : levels) {
    Clause clause = clause_of(statement, set);
    set.row_texts.resize(set.stated.size(), statement.text);
    reduction.add_statement(std::move(clause), statement.text);
  }
  set.row_phases.resize(set.stated.size(), -1);
  for (int penalty = 0; penalty < length(penalties); ++penalty)
    read(penalties[penalty], -1, penalty);
  return std::move(set);
}

}  // namespace orcon::formulas
