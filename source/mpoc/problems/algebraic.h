#pragma once

#include <string>
#include <vector>

#include "formulas/definitions.h"
#include "mpoc/formulation.h"
#include "text/input_error.h"

namespace orcon::mpoc {

/// The objective gains half the weight times the square of each inequality's excess.
struct SoftList {
  Text list;
  double weight = 1;
};

/// A problem typed as formulas. Linear rows in one variable become bounds. The excesses of the
/// `penalties` are variables, which follow the named ones.
[[nodiscard]] Instance make_algebraic(std::vector<std::string> names, const Text& objective,
                                      const Text& constraints, const Definitions& definitions = {},
                                      const std::vector<SoftList>& penalties = {});

}  // namespace orcon::mpoc
