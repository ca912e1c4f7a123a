#pragma once

#include "qp/standard_form.h"

namespace orcon::qp {

/// Whether weights near these sum the form's rows to 0 <= a negative number, so that no point meets
/// them all. Each variable must cancel up to the rounding of its own terms, which no scaling of
/// rows or variables can feign. The Hessian plays no part.
[[nodiscard]] bool rows_contradict(const StandardForm& form, const Vector& inequality_weights,
                                   const Vector& equality_weights);

}  // namespace orcon::qp
