#pragma once

#include "mpoc/formulation.h"
#include "qp/quadratic_program.h"

/// Heat problems as one would state them for a general integer solver.
namespace orcon::job {

struct BinaryForm {
  QuadraticData data;
  /// So many of the last variables.
  int binaries = 0;
};

/// For a formulation whose rows all belong to one pair each. A pair gets a binary b and the rows
/// G <= M b and H <= M (1 - b).
[[nodiscard]] BinaryForm with_big_m(const Formulation& dense, double big_m);

/// For a formulation whose controls are all relays with one level besides 0, and whose only rules
/// are least times. Those get the inequalities of Rajan and Takriti, which describe their convex
/// hull.
[[nodiscard]] BinaryForm with_binary_relays(const Formulation& dense);

}  // namespace orcon::job
