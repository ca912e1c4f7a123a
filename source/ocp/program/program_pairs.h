#pragma once

#include <vector>

#include "ocp/program/program_rows.h"
#include "qp/quadratic_program.h"

/// The constraints as plain rows, pairs and slacks. With `all times`, the slacks of a statement at
/// the nodes belong to the step that ends there. Those of any other belong to its step's first
/// node.
namespace orcon::ocp {

/// Where a stated row of a hard constraint has gone.
struct RowOrigin {
  int stated = 0;
  /// -1 if it bounds a variable.
  int row = -1;
  int variable = -1;
  /// Of that variable, or -1 for the lower side of an equation.
  double coefficient = 1;
  double constant = 0;
};

/// Adds them to a program whose nodes have `width` variables each, the inputs first, and whose last
/// variables are the readings. `origins` may be null.
void add_pairs(const ProgramRows& rows, int width, QuadraticData& data,
               std::vector<RowOrigin>* origins = nullptr);

/// The inputs of each node: the visible variables, with the least feasible slacks below them.
[[nodiscard]] Matrix with_slacks(const ProgramRows& rows, const Vector& visible);

}  // namespace orcon::ocp
