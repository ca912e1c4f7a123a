#pragma once

#include "mip/disjunctive_qp.h"

namespace orcon::mip {

/// What the variables of a problem in time may be, each on its own.
class Domains {
 public:
  /// It refers to the program.
  explicit Domains(const DisjunctiveQp& program);

  /// For a variable of the whole horizon: its relay's number or -1, and its levels within its
  /// bounds, or else those bounds.
  [[nodiscard]] int relay_of(int variable) const;
  [[nodiscard]] std::vector<Range> ranges_of(int variable) const;
  [[nodiscard]] bool is_discrete(int variable) const {
    return relay_of(variable) >= 0 && program_.relays[relay_of(variable)].is_discrete();
  }
  /// Whether its best value follows from the earlier ones, as it changes nothing that comes later.
  /// That holds for the excess of a soft limit, and for the unused last value of a control. Without
  /// relays nobody asks, and it is false.
  [[nodiscard]] bool is_inert(int variable) const { return is_inert_[variable]; }
  /// Whether each variable is discrete or inert, so that there are finitely many paths.
  [[nodiscard]] bool are_finite() const;

  Bounds bounds;
  /// As in DisjunctiveQp.
  std::vector<int> own_directions;

 private:
  void find_inert_variables();

  const DisjunctiveQp& program_;
  std::vector<int> relay_of_input_;
  std::vector<bool> is_inert_;
};

/// Whether it has relays, and nothing else to decide.
[[nodiscard]] inline bool has_finite_paths(const DisjunctiveQp& program) {
  return !program.relays.empty() && Domains(program).are_finite();
}

}  // namespace orcon::mip
