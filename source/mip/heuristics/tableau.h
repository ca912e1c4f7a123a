#pragma once

#include "mip/disjunctions.h"

namespace orcon::mip {

/// A small QP in the values y of some directions: min value + (y - mean)' W^-1 (y - mean) / 2 with
/// each y in an interval. It is solved by the dual active-set method on W itself, swept on the
/// active directions, so that it is cheap to copy and directions can come and go. A direction has a
/// slot while it is there. Rounding accumulates, so its results prove nothing.
class Tableau {
 public:
  explicit Tableau(int slots);

  /// `covariances` are the direction's entries of W by slot, its own included. `variance` is its
  /// entry before any direction was frozen.
  void admit(int slot, const Vector& covariances, double variance, double mean, double lower,
             double upper);
  /// Takes away a force on a direction that the means include, as the multiplier of one of its
  /// limits. It must not be active.
  void remove_price(int slot, double price);
  /// Frees the slot. An active direction stays at its limit for ever, and any other is let go.
  void retire(int slot);

  /// These are false if the problem is infeasible or its value reaches the cutoff.
  [[nodiscard]] bool enforce(int slot, const HalfSpace& side, double cutoff);
  [[nodiscard]] bool solve(double cutoff);
  /// Makes the multipliers' signs right again after `remove_price`.
  void release_pulling();

  [[nodiscard]] bool is_active(int slot) const { return at(slot, sign) != 0; }
  [[nodiscard]] double position(int slot) const {
    return is_active(slot) ? held_limit(slot) : at(slot, state);
  }
  [[nodiscard]] double multiplier(int slot) const { return is_active(slot) ? at(slot, state) : 0; }

  /// The minimum after `solve`.
  double value = 0;
  /// How often the matrix has been swept.
  int sweeps = 0;

 private:
  /// The columns after the matrix. The state is an active direction's multiplier, and any other's
  /// position.
  enum Column { state, sign, lower_limit, upper_limit, least_variance, scratch, column_count };

  [[nodiscard]] double& at(int slot, Column column) { return data_(slot, slots_ + column); }
  [[nodiscard]] double at(int slot, Column column) const { return data_(slot, slots_ + column); }
  [[nodiscard]] double held_limit(int slot) const {
    return at(slot, at(slot, sign) > 0 ? upper_limit : lower_limit);
  }
  [[nodiscard]] bool can_let_go(int slot) const {
    return is_active(slot) && at(slot, lower_limit) != at(slot, upper_limit);
  }

  /// Raises the force on an inactive direction until it meets its limit on that side.
  [[nodiscard]] bool push(int slot, double side, double force, double cutoff);
  /// Makes it inactive at its limit, and returns the force that it still bears.
  double deactivate(int slot);
  void sweep(int slot, double way);
  /// The last sweep is put off, since most tableaus are only asked for their value.
  void finish_sweep();

  int slots_;
  Matrix data_;
  int unswept_ = -1;
};

}  // namespace orcon::mip
