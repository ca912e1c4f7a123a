#pragma once

#include <string>
#include <vector>

#include "core/instance.h"
#include "formulas/definitions.h"
#include "text/input_error.h"

namespace orcon {

/// A problem typed as formulas. Linear rows in one variable become bounds.
[[nodiscard]] Instance make_algebraic(const std::vector<std::string>& names, const Text& objective,
                                      const Text& constraints, const Definitions& definitions = {});

}  // namespace orcon
