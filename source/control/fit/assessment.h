#pragma once

#include "control/fit/fit.h"
#include "control/fit/misfit.h"

namespace orcon::control {

/// What an iterate says of the constants and of the fitted experiments.
[[nodiscard]] Fit assess(const FitProblem& problem, const Misfit& misfit, const Iterate& best);

}  // namespace orcon::control
