#pragma once

#include "core/algebra.h"
#include "namespaces.h"

namespace orcon::ampl {

/// Whether the objective's quadratic form and the rows' linear ones, as the derivatives at zero
/// give them, have the problem's own values at points of many sizes.
[[nodiscard]] bool forms_match_values(const Problem& problem);

}  // namespace orcon::ampl
