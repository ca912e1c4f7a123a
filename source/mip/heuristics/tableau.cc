#include "mip/heuristics/tableau.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "qp/lapack.h"

namespace orcon::mip {
namespace {

/// In scaled variables. The exact solve of a branch removes what is left.
constexpr double ignored_violation = 1e-7;
/// A direction with less than this share of its variance left depends on the active ones.
constexpr double dependence = 1e-10;

}  // namespace

Tableau::Tableau(int slots) : slots_(slots), data_(Matrix::Zero(slots, slots + column_count)) {}

void Tableau::admit(int slot, const Vector& covariances, double variance, double mean, double lower,
                    double upper) {
  finish_sweep();
  auto column = data_.col(slots_ + scratch);
  column = (data_.col(slots_ + sign).array() == 0).select(covariances, 0);
  for (int other = 0; other < slots_; ++other) {
    if (!is_active(other)) continue;
    mean -= covariances[other] * at(other, state);
    column -= covariances[other] * data_.col(other);
  }
  for (int other = 0; other < slots_; ++other) {
    if (is_active(other)) column[slot] -= covariances[other] * column[other];
  }
  data_.col(slot) = column;
  data_.row(slot).head(slots_) = column;
  at(slot, state) = mean;
  at(slot, lower_limit) = lower;
  at(slot, upper_limit) = upper;
  at(slot, least_variance) = dependence * variance;
}

void Tableau::remove_price(int slot, double price) {
  const double excess = at(slot, state) - at(slot, price > 0 ? upper_limit : lower_limit);
  value -= price * (excess + price * data_(slot, slot) / 2);
  data_.col(slots_ + state) += price * data_.col(slot);
}

void Tableau::release_pulling() {
  for (int slot = 0; slot < slots_; ++slot) {
    if (!can_let_go(slot) || at(slot, sign) * at(slot, state) >= 0) continue;
    const double force = deactivate(slot);
    value -= force * force * data_(slot, slot) / 2;
    data_.col(slots_ + state) += force * data_.col(slot);
    slot = -1;
  }
}

void Tableau::retire(int slot) {
  finish_sweep();
  data_.row(slot).setZero();
  data_.col(slot).setZero();
}

bool Tableau::enforce(int slot, const HalfSpace& side, double cutoff) {
  double lower = at(slot, lower_limit);
  double upper = at(slot, upper_limit);
  side.narrow(lower, upper);
  if (lower > upper) return false;
  const bool moves = is_active(slot) && side.sign * held_limit(slot) > side.limit;
  const double force = moves ? deactivate(slot) : 0;
  at(slot, lower_limit) = lower;
  at(slot, upper_limit) = upper;
  // The force that it bears already is paid for over the whole move.
  if (moves) value += force * (at(slot, state) - side.sign * side.limit);
  return !moves || push(slot, side.sign, force, cutoff);
}

bool Tableau::solve(double cutoff) {
  for (int step = 0; step < 10 * slots_; ++step) {
    int worst = -1;
    double largest = ignored_violation;
    for (int slot = 0; slot < slots_; ++slot) {
      const double violation = std::max(at(slot, state) - at(slot, upper_limit),
                                        at(slot, lower_limit) - at(slot, state));
      if (violation <= largest || is_active(slot)) continue;
      largest = violation;
      worst = slot;
    }
    if (worst < 0) return value < cutoff;
    if (!push(worst, at(worst, state) > at(worst, upper_limit) ? 1 : -1, 0, cutoff)) return false;
  }
  return false;
}

bool Tableau::push(int slot, double side, double force, double cutoff) {
  finish_sweep();
  for (;;) {
    const double violation =
        side * (at(slot, state) - at(slot, side > 0 ? upper_limit : lower_limit));
    const double variance = data_(slot, slot) > at(slot, least_variance) ? data_(slot, slot) : 0;
    double step = variance > 0 ? violation / variance : infinity;
    int blocking = -1;
    for (int other = 0; other < slots_; ++other) {
      const double rate = at(other, sign) * side * data_(other, slot);
      const double left = at(other, sign) * at(other, state);
      if (rate <= dependence || left >= step * rate || !can_let_go(other)) continue;
      step = std::max(left, 0.0) / rate;
      blocking = other;
    }
    if (step == infinity) return false;
    value += step * (violation - step * variance / 2);
    if (!(value < cutoff)) return false;
    data_.col(slots_ + state) -= step * side * data_.col(slot);
    force += step * side;
    if (blocking < 0) break;
    deactivate(blocking);
  }
  at(slot, state) = force;
  at(slot, sign) = side;
  unswept_ = slot;
  return true;
}

double Tableau::deactivate(int slot) {
  finish_sweep();
  sweep(slot, -1);
  const double force = std::exchange(at(slot, state), held_limit(slot));
  at(slot, sign) = 0;
  return force;
}

void Tableau::finish_sweep() {
  if (unswept_ >= 0) sweep(std::exchange(unswept_, -1), 1);
}

void Tableau::sweep(int slot, double way) {
  ++sweeps;
  auto column = data_.col(slots_ + scratch);
  column = data_.col(slot);
  const double inverse = 1 / column[slot];
  lapack::add_outer_product(data_.leftCols(slots_), column, -inverse);
  column *= way * inverse;
  column[slot] = -inverse;
  data_.col(slot) = column;
  data_.row(slot).head(slots_) = column;
}

}  // namespace orcon::mip
