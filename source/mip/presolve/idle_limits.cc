#include "mip/presolve/idle_limits.h"

#include "core/rule.h"

namespace orcon::mip {

void drop_idle_limits(const Hessian& hessian, std::vector<Interval>& limits) {
  // In scaled variables: far beyond any limit, and far above the rounding of a reading.
  constexpr double far_out = 1e6;
  constexpr double reading_margin = 1e-9;
  const int count = length(hessian.diagonal());
  Matrix corners(count, 2);
  for (int variable = 0; variable < count; ++variable)
    corners.row(variable) << std::max(limits[variable].lower, -far_out),
        std::min(limits[variable].upper, far_out);
  // A reading's range costs a pass over the horizon, so two corners rule out most of them first.
  const Matrix at_corners = hessian.extended(corners);
  std::vector<int> candidates;
  for (int column = count; column < at_corners.rows(); ++column) {
    const Interval& own = limits[column];
    const auto is_idle = [](double limit, double reached) {
      return limit < infinity && reached < limit;
    };
    if (is_idle(own.upper, at_corners.row(column).maxCoeff()) ||
        is_idle(-own.lower, -at_corners.row(column).minCoeff()))
      candidates.push_back(column - count);
  }
  Budget uncounted;
  const std::optional<RowMatrix> rows =
      candidates.empty() ? std::nullopt : hessian.reading_rows(candidates, uncounted);
  for (int k = 0; rows && k < length(candidates); ++k) {
    Range reach{-reading_margin, reading_margin};
    for (RowMatrix::InnerIterator entry(*rows, candidates[k]); entry; ++entry)
      reach.add(entry.value(), {limits[entry.index()].lower, limits[entry.index()].upper});
    Interval& own = limits[count + candidates[k]];
    if (reach.upper < own.upper) own.upper = infinity;
    if (reach.lower > own.lower) own.lower = -infinity;
  }
}

}  // namespace orcon::mip
