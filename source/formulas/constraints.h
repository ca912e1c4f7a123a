#pragma once

#include <orcon/problem.h>

#include <optional>
#include <string>
#include <vector>

#include "core/rule.h"
#include "formulas/definitions.h"
#include "formulas/expression.h"
#include "text/input_error.h"

namespace orcon {

/// A list of constraints as it was stated, and reduced to plain rows and pairs.
struct ConstraintSet {
  Rule rule;
  /// The rows that `rule` and `slacks` refer to.
  std::vector<Expression> stated;

  /// Rows <= 0 and rows = 0.
  std::vector<Expression> inequalities;
  std::vector<Expression> equalities;
  /// The rows of the pairs, which may share them.
  std::vector<Expression> sides;
  std::vector<OrPair> pairs;
  /// The slack variables are numbered after the named ones. Each one's least feasible value is the
  /// shortfall of its rule, in which only earlier slacks occur.
  std::vector<Rule> slacks;

  /// How long each list was at some point.
  struct Sizes {
    int stated = 0;
    int inequalities = 0;
    int equalities = 0;
    int sides = 0;
    int pairs = 0;
    int slacks = 0;
  };
  /// Before the first statement, and after each. The statements are the parts of `rule`.
  std::vector<Sizes> statement_ends{Sizes()};
};

/// Reads the constraint language. Small alternatives are multiplied out and larger ones get
/// slacks, so the result grows linearly with the text. With `linear_from`, every row must be
/// linear in the variables from that one on.
[[nodiscard]] ConstraintSet parse_constraints(const Text& list,
                                              const std::vector<std::string>& names,
                                              std::optional<int> linear_from = std::nullopt,
                                              const Definitions& definitions = {});

}  // namespace orcon
