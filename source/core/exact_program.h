#pragma once

#include <map>
#include <memory>
#include <utility>
#include <vector>

#include "core/rational.h"
#include "core/rule.h"

namespace orcon {

struct ExactRow {
  std::map<int, Rational> coefficients;
  Rational constant;

  [[nodiscard]] Rational operator()(const std::vector<Rational>& x) const;
};

/// A polynomial of at most second degree.
struct ExactQuadratic {
  /// The coefficient of x[first] x[second], with first <= second.
  std::map<std::pair<int, int>, Rational> products;
  ExactRow linear;

  [[nodiscard]] Rational operator()(const std::vector<Rational>& x) const;
};

/// A quadratic problem as it was stated, without scaling, simplification or rounding.
struct ExactProgram {
  int variable_count = 0;
  ExactQuadratic objective;
  std::vector<ExactRow> rows;
  Rule rule;

  /// Whether some of the given numbers were rounded before they came here.
  bool objective_is_rounded = false;
  bool rows_are_rounded = false;
  /// False if the objective was rebuilt from rounded derivatives, so that its values may be far
  /// off.
  bool knows_objective = true;
};

/// Of a quadratic problem whose pairs are its rules. Null if a number is not finite.
[[nodiscard]] std::shared_ptr<const ExactProgram> exact_program_of(const Problem& problem);

}  // namespace orcon
