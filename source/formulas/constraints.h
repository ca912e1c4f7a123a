#pragma once

#include <orcon/problem.h>

#include <string>
#include <vector>

#include "core/rule.h"
#include "formulas/definitions.h"
#include "formulas/expression.h"
#include "text/input_error.h"

namespace orcon::formulas {

/// A linear formula's change over a step, its integral, its value at one end of the horizon or some
/// time ago, or how often a control has been turned on.
struct DerivedQuantity {
  enum class Kind { rate, integral, initial, final, past, starts, total };
  Kind kind = Kind::rate;
  Expression operand;
  /// The seconds that it looks back. 0 for an integral over the horizon.
  double span = 0;
  /// The whole call.
  Text text = {};
  /// The phase whose list it stands in, or -1.
  int phase = -1;

  /// A total is one that counts a closed loop's past too.
  [[nodiscard]] bool is_integral() const { return kind == Kind::integral || kind == Kind::total; }
};

/// A list of constraints as it was stated, and reduced to plain rows and pairs. Its variables are
/// the named ones, then the derived quantities, and then the slacks.
struct ConstraintSet {
  /// Its parts are the statements.
  Rule rule;
  std::vector<Text> statement_texts;
  /// How many of them come from the list and those of the phases. Each of the others keeps a
  /// variable to its levels, or constant.
  int listed = 0;
  /// The rows that rules refer to, each with the comparison that it comes from.
  std::vector<Expression> stated;
  std::vector<Text> row_texts;
  /// The phase in whose list each stands, or -1.
  std::vector<int> row_phases;
  std::vector<DerivedQuantity> derived;

  /// A statement that may be broken at a cost.
  struct Soft {
    Rule rule;
    Text text;
    /// The number of its list.
    int penalty = 0;
  };
  std::vector<Soft> soft;

  /// A stated row, less a slack unless that is -1.
  struct Reduced {
    int stated = 0;
    int slack = -1;
  };
  /// Rows <= 0 and rows = 0.
  std::vector<Reduced> inequalities;
  std::vector<Reduced> equalities;
  /// The rows of the pairs, which may share them.
  std::vector<Reduced> sides;
  std::vector<OrPair> pairs;
  /// Each slack's least feasible value is the shortfall of its rule, in which only earlier slacks
  /// occur.
  std::vector<Rule> slacks;
  int first_derived = 0;
  int first_slack = 0;

  /// How long each list was at some point.
  struct Sizes {
    int stated = 0;
    int inequalities = 0;
    int equalities = 0;
    int sides = 0;
    int pairs = 0;
    int slacks = 0;
  };
  /// Before the first statement, and after each.
  std::vector<Sizes> statement_ends{Sizes()};

  /// The statements of the lists and the penalties.
  [[nodiscard]] std::vector<const Rule*> users_rules() const;
  /// Whether a rule has a named variable, itself or in a derived quantity.
  [[nodiscard]] bool names(const Rule& part, int variable) const;
  [[nodiscard]] Expression formula_of(const Reduced& row) const {
    return row.slack < 0 ? stated[row.stated]
                         : stated[row.stated] - Expression::unknown(first_slack + row.slack);
  }
};

/// In time, the first name is the time, and rows are linear in the others. They may then have
/// derived quantities, and tests and data functions of the time alone.
enum class Language { algebraic, in_time };

/// That a variable lies in one of some ranges, which are ascending and apart. Without any,
/// that it does not change in time.
struct LevelStatement {
  int variable = 0;
  std::vector<Range> levels;
  Text text;
};

/// Reads the constraint language. Small alternatives are multiplied out and larger ones get
/// slacks, so the result grows linearly with the text. `penalties` are lists of soft statements,
/// and `phases` lists that hold for a time.
[[nodiscard]] ConstraintSet parse_constraints(const Text& list,
                                              const std::vector<std::string>& names,
                                              Language language = Language::algebraic,
                                              const Definitions& definitions = {},
                                              const std::vector<Text>& penalties = {},
                                              const std::vector<LevelStatement>& levels = {},
                                              const std::vector<Text>& phases = {});

}  // namespace orcon::formulas
