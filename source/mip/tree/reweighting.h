#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "mip/tree/valid_forms.h"
#include "qp/dual_model.h"

namespace orcon::mip {

/// A model with a higher minimum, and with no higher value at any feasible point. If all the forms
/// vanish, it has the same values there. It adds to the objective the multiples of the forms that
/// raise its minimum most and leave it convex, which is the dual of a semidefinite relaxation.
/// Nothing if the forms are none, too many or of little use. `stop` must answer alike on all ranks.
[[nodiscard]] std::unique_ptr<DualModel> reweighted(DualModel& model, std::vector<ValidForm> forms,
                                                    const std::function<bool()>& stop);

}  // namespace orcon::mip
