#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "convex/dual_model.h"
#include "core/choices.h"

namespace orcon {

/// Pairs of sides of which every feasible point has one exactly at its limit, as with switching or
/// with two levels. The product of their violations is then zero.
[[nodiscard]] std::vector<OrPair> find_vanishing_products(const ChoiceSet& set);

/// A model with the same values at all feasible points and a higher minimum. It adds to the
/// objective the multiples of the products that raise its minimum most and leave it convex, which
/// is the dual of the semidefinite relaxation. Nothing if they are none, too many or of little use.
/// `stop` must answer alike on all ranks.
[[nodiscard]] std::unique_ptr<DualModel> with_products(DualModel& model,
                                                       const std::vector<OrPair>& products,
                                                       const std::function<bool()>& stop);

}  // namespace orcon
