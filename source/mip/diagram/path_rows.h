#pragma once

#include <optional>

#include "mip/relays/expansion.h"

namespace orcon::mip {

/// All that a problem with finitely many paths asks of them, as rows in its variables. It refers to
/// the program.
struct PathRows {
  const DisjunctiveQp& program;
  Domains domains;
  Expansion expansion;
  /// The directions, and then the expansion's square for each variable.
  RowMatrix rows;
  /// The same.
  SparseMatrix columns;
  /// Of the objective at the centre, without the expansion's multipliers.
  double plain_value = 0;
  Vector plain_slopes;

  /// The same with each inert variable at its best.
  [[nodiscard]] Vector with_best_inerts(Vector x) const;
  [[nodiscard]] int first_square() const { return length(expansion.multipliers); }
};

/// About the minimum of the relaxation, if that is known. Nothing if the problem has no relays, has
/// continuous variables or is too large.
[[nodiscard]] std::optional<PathRows> path_rows(const DisjunctiveQp& program,
                                                const BranchPoint& root, Budget& budget);

}  // namespace orcon::mip
