#pragma once

#include <algorithm>
#include <vector>

#include "mip/relays/lattice.h"

namespace orcon::mip {

/// What one variable's values do to a path with given outputs. It refers to the lattice.
class TurnCosts {
 public:
  TurnCosts(const Lattice& lattice, int stage, int variable, bool is_elastic)
      : turn_(lattice.stages[stage].turns[variable]),
        gains_(lattice.stages[stage].of_variables.col(variable).data()),
        variable_(variable),
        elastic_price_(is_elastic ? lattice.breach_price : infinity) {}

  /// Goes on with another path.
  void take(const double* outputs) {
    outputs_ = outputs;
    paid_ = 0;
    for (const Lattice::Check& check : turn_.checks)
      paid_ += certain_cost(check, outputs[check.output], check.open_before);
  }

  /// The values of a range that are worth trying. The result lasts until the next call.
  const std::vector<double>& values_in(const Range& range) {
    values_.assign(1, range.lower);
    if (range.is_point()) return values_;
    const double gain = gains_[variable_];
    double slope = turn_.slope + gain * outputs_[variable_];
    Range allowed{-infinity, infinity};
    for (const Lattice::Check& check : turn_.checks) {
      const double own = gains_[check.output];
      if (own == 0) continue;
      const double at = outputs_[check.output];
      const auto [least, most] =
          std::minmax({(check.limits.lower - check.open_after.upper - at) / own,
                       (check.limits.upper - check.open_after.lower - at) / own});
      allowed = {std::max(allowed.lower, least), std::min(allowed.upper, most)};
      if (check.open_after.is_point()) slope -= check.multiplier * own;
    }
    if (allowed.lower > allowed.upper) std::swap(allowed.lower, allowed.upper);
    allowed = {std::clamp(allowed.lower, range.lower, range.upper),
               std::clamp(allowed.upper, range.lower, range.upper)};
    values_[0] =
        std::clamp(gain > 0 ? -slope / (gain * gain) : turn_.centre, allowed.lower, allowed.upper);
    if (turn_.tries_ends) {
      for (const double value : {allowed.lower, allowed.upper, turn_.centre})
        add(std::clamp(value, allowed.lower, allowed.upper));
    }
    for (const double corner : turn_.corners) {
      if (corner >= range.lower && corner <= range.upper) add(corner);
    }
    return values_;
  }

  /// What a value adds to the score, apart from a relay's rules. Infinity if it breaks a limit.
  [[nodiscard]] double cost(double value) const {
    const double root = output(variable_, value);
    double sum = turn_.own_cost(value) + root * root / 2 - paid_;
    for (const Lattice::Check& check : turn_.checks)
      sum += certain_cost(check, output(check.output, value), check.open_after);
    return sum;
  }

  [[nodiscard]] bool leaves_disjunctions(double value) const {
    return std::all_of(
        turn_.disjunctions.begin(), turn_.disjunctions.end(),
        [&](const Disjunction& disjunction) { return can_hold(disjunction, value); });
  }

 private:
  [[nodiscard]] double output(int row, double value) const {
    return outputs_[row] + gains_[row] * value;
  }

  void add(double value) {
    if (std::abs(value) < no_bound && std::count(values_.begin(), values_.end(), value) == 0)
      values_.push_back(value);
  }

  /// The least that a direction's slack or breach will cost, whatever the open variables add.
  [[nodiscard]] double certain_cost(const Lattice::Check& check, double at, Range open) const {
    const double breach =
        std::max(at + open.lower - check.limits.upper, check.limits.lower - at - open.upper);
    if (breach > held_to_rounding) return check.is_elastic ? elastic_price_ * breach : infinity;
    if (check.multiplier == 0) return 0;
    return std::max(
        check.multiplier * (check.multiplier > 0 ? check.limits.upper - at - open.upper
                                                 : check.limits.lower - at - open.lower),
        0.0);
  }

  [[nodiscard]] bool can_hold(const Disjunction& disjunction, double value) const {
    int missing = disjunction.needed;
    for (const Alternative& alternative : disjunction.alternatives) {
      const auto side_can = [&](int number) {
        const Lattice::LiveSide& side = turn_.sides[number];
        return side.sign * output(side.output, value) <= side.limit + held_to_rounding;
      };
      if (std::all_of(alternative.sides.begin(), alternative.sides.end(), side_can) &&
          std::all_of(alternative.disjunctions.begin(), alternative.disjunctions.end(),
                      [&](const Disjunction& inner) { return can_hold(inner, value); }) &&
          --missing == 0)
        return true;
    }
    return false;
  }

  const Lattice::Turn& turn_;
  const double* gains_;
  int variable_;
  double elastic_price_;
  const double* outputs_ = nullptr;
  /// What the path's score already holds for the checks.
  double paid_ = 0;
  std::vector<double> values_;
};

}  // namespace orcon::mip
