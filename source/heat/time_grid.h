#pragma once

#include <algorithm>

#include "core/algebra.h"

namespace orcon {

/// Equal steps from 0 to `end`. A piecewise linear function is a matrix with a column per node.
struct TimeGrid {
  double end = 1;
  int steps = 1;

  [[nodiscard]] int nodes() const { return steps + 1; }
  [[nodiscard]] double step() const { return end / steps; }
  [[nodiscard]] double time(int node) const { return end * node / steps; }

  /// The matrix of the integral of l2 f g + h1 f' g', plus at_end f g at the end time.
  [[nodiscard]] SparseMatrix inner_product(double l2, double h1, double at_end) const {
    const double own = l2 * step() / 3 + h1 / step();
    const double shared = l2 * step() / 6 - h1 / step();
    Triplets entries{{steps, steps, at_end}};
    for (int k = 0; k < steps; ++k) {
      entries.insert(entries.end(),
                     {{k, k, own}, {k + 1, k + 1, own}, {k, k + 1, shared}, {k + 1, k, shared}});
    }
    return row_matrix(nodes(), nodes(), entries);
  }
};

/// Interpolates a piecewise linear function at the nodes of a grid with other steps.
[[nodiscard]] inline Matrix resampled(const Matrix& values, int steps) {
  const long old_steps = values.cols() - 1;
  Matrix result(values.rows(), steps + 1);
  for (long k = 0; k <= steps; ++k) {
    const long left = std::min(k * old_steps / steps, old_steps - 1);
    const double share = static_cast<double>(k * old_steps - left * steps) / steps;
    result.col(k) = (1 - share) * values.col(left) + share * values.col(left + 1);
  }
  return result;
}

}  // namespace orcon
