#pragma once

#include "control/fit/fit.h"
#include "output/outcome.h"

namespace orcon::output {

/// The constants with their deviations, the errors on each experiment, and fitted.prm.
[[nodiscard]] Description describe_fit(const FitProblem& problem, const Fit& fit, bool with_report);

}  // namespace orcon::output
