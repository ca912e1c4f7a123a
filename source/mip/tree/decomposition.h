#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "mip/disjunctions.h"
#include "qp/dual_model.h"

namespace orcon::mip {

/// One group of rows that is nearly independent of the others, such as a window of conflict.
struct Block {
  /// Its value is relative to that of the point around which the problem was split.
  std::unique_ptr<DualModel> model;
  Logic logic;
  /// The whole problem's number of each row and of each disjunction.
  std::vector<int> rows;
  std::vector<int> disjunctions;
};

/// Splits a problem around the minimiser x of one branch, given by its multipliers, so that for
/// every feasible point f >= f(x) + the sum of the blocks' minima. Each block's W is enlarged by
/// a bound on its coupling to the others, and the sum is exact at x itself.
///
/// A block holds rows that are active at x or violated at the root, and the rows whose correlation
/// with those exceeds `correlation`; other rows are dropped. Returns nothing unless there are
/// several blocks with weak coupling. `stop` must answer alike on all ranks.
[[nodiscard]] std::vector<Block> decompose(DualModel& model, const Logic& logic,
                                           const Vector& multipliers, double correlation,
                                           const std::function<bool()>& stop);

}  // namespace orcon::mip
