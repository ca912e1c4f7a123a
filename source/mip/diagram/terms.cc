#include "mip/diagram/terms.h"

#include <algorithm>

#include "mip/disjunctive_qp.h"

namespace orcon::mip {
namespace {

constexpr PathCost forbidden{infinity, infinity};

double half_square_within(double lower, double upper) {
  const double nearest = std::max({lower, -upper, 0.0});
  return nearest * nearest / 2;
}

PathCost cost_of_breach(double breach, double price) {
  return breach > held_to_rounding ? PathCost{price * breach, price * breach} : PathCost();
}

PathCost least_cost_of(const Terms::Inert& inert, const std::vector<Range>& slots) {
  Range allowed = inert.bounds;
  // The multipliers of its rows pay for their slack, which falls as it rises.
  double slack_cost = 0;
  for (const auto& [slot, factor, limits, multiplier] : inert.rows) {
    if (multiplier != 0)
      slack_cost += multiplier * ((multiplier > 0 ? limits.upper - slots[slot].upper
                                                  : limits.lower - slots[slot].lower) -
                                  factor * inert.centre);
    const auto [least, most] = std::minmax(
        {(limits.lower - slots[slot].upper) / factor, (limits.upper - slots[slot].lower) / factor});
    allowed = {std::max(allowed.lower, least), std::min(allowed.upper, most)};
  }
  if (allowed.lower > allowed.upper + held_to_rounding) return forbidden;
  const Range rest = slots[inert.square_slot];
  const auto least_with = [&](double slope) {
    const double root = -slope / inert.gain;
    const double free = (root - (root > 0 ? rest.lower : rest.upper)) / inert.gain;
    const double value = std::min(std::max(free, allowed.lower), allowed.upper);
    return slope * (value - inert.centre) +
           half_square_within(rest.lower + inert.gain * value, rest.upper + inert.gain * value);
  };
  const double plain = least_with(inert.plain_slope);
  return {plain, std::max(plain + slack_cost, least_with(0))};
}

}  // namespace

PathCost Terms::least_cost(const std::vector<Range>& slots) const {
  PathCost sum;
  for (const auto& [slot, own, multiplier, price] : limits) {
    const double room_above = own.upper - slots[slot].upper;
    const double room_below = slots[slot].lower - own.lower;
    const double breach = std::max(slots[slot].lower - own.upper, own.lower - slots[slot].upper);
    sum = sum + cost_of_breach(breach, price);
    if (multiplier != 0)
      sum.priced += std::abs(multiplier) * std::max(multiplier > 0 ? room_above : room_below, 0.0);
  }
  if (sum.plain == infinity) return forbidden;
  for (const int slot : squares) {
    const double own = half_square_within(slots[slot].lower, slots[slot].upper);
    sum = sum + PathCost{own, own};
  }
  for (const Inert& inert : inerts) sum = sum + least_cost_of(inert, slots);
  if (choices.empty()) return sum;
  Vector violations(sides.size());
  for (int k = 0; k < length(sides); ++k) {
    const auto [slot, sign, limit] = sides[k];
    violations[k] = (sign > 0 ? slots[slot].lower : -slots[slot].upper) - limit;
  }
  for (const Choice& choice : choices)
    sum = sum + cost_of_breach(violation_of(choice.disjunction, violations), choice.price);
  return sum;
}

}  // namespace orcon::mip
