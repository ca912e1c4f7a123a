#pragma once

#include <vector>

#include "qp/stages.h"

namespace orcon::reduce {

/// Makes stages that start from rest end as they began. Their modes are then those from rest plus
/// an *echo*, which is linear in the last of those.
class Cycle {
 public:
  /// `repeats` is 1 for each mode that does, and 0 for each that starts from rest all the same.
  Cycle(const Stages& open, const Vector& repeats);

  /// Adds the echo to a trajectory from rest.
  void add_echo(Matrix& trajectory) const;
  /// The transpose of that. The forces may have further rows.
  void pull_back_echo(Matrix& forces) const;

  /// With the cost of the modes and their echo together. Their first modes are those from rest. Any
  /// others sum up that cost's slope by the last of these, so that it is known at the end.
  Stages stages;

 private:
  /// For each node, the echo of the last modes.
  std::vector<Matrix> echoes_;
};

}  // namespace orcon::reduce
