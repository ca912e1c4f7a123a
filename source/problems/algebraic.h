#pragma once

#include <string>
#include <vector>

#include "core/input_error.h"
#include "core/instance.h"

namespace orcon {

/// A problem typed as formulas. Linear rows in one variable become bounds.
[[nodiscard]] Instance make_algebraic(const std::vector<std::string>& names, const Text& objective,
                                      const Text& constraints);

}  // namespace orcon
