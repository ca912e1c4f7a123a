#pragma once

#include "convex/stages.h"
#include "support/problems.h"

namespace orcon {

/// Random modes with a cost that is positive definite, or else that sees only the controls' sum.
inline Stages random_stages(std::mt19937& random, int count, int modes, int controls,
                            bool definite = true) {
  const int size = modes + 2 * controls;
  Stages stages{count,
                0.95 * random_matrix(modes, 1, random),
                random_matrix(modes, 2 * controls, random),
                {},
                {}};
  const Matrix step = random_matrix(size + 2, size, random);
  const Matrix end = random_matrix(2, modes + controls, random);
  stages.step_cost = step.transpose() * step;
  stages.end_cost = end.transpose() * end;
  if (definite) return stages;
  stages.gain = Matrix(stages.gain.col(0)).replicate(1, 2 * controls);
  for (Matrix* cost : {&stages.step_cost, &stages.end_cost}) {
    cost->bottomRows(cost->rows() - modes).setZero();
    cost->rightCols(cost->cols() - modes).setZero();
  }
  return stages;
}

}  // namespace orcon
