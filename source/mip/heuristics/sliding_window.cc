#include "mip/heuristics/sliding_window.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcon::mip {
namespace {

/// A child costs the square of this. Fewer miss limits that a later decision makes active.
constexpr int live_directions = 20;

}  // namespace

SlidingWindow::SlidingWindow(const std::vector<int>& stage_starts, WindowModel model,
                             Budget& budget)
    : stage_starts_(stage_starts),
      model_(std::move(model)),
      budget_(budget),
      offset_(stage_starts[model_.first_stage]),
      size_(length(model_.mean)) {
  int widest = 1;
  for (int stage = model_.first_stage; stage < model_.last_stage; ++stage)
    widest = std::max(widest, start_of(stage + 1) - start_of(stage));
  // A disjunction may reach back to the stage before its own.
  const int stages = std::max(2, live_directions / widest);
  // The past matters more, since it is no longer free to choose.
  ahead_ = stages / 4;
  behind_ = stages - 1 - ahead_;
  slots_ = std::min(stages * widest, size_);
}

int SlidingWindow::start_of(int stage) const {
  return stage_starts_[std::clamp(stage, model_.first_stage, model_.last_stage)] - offset_;
}

std::optional<WindowPosition> SlidingWindow::start(double cutoff) {
  if (!find_prices(cutoff)) return std::nullopt;
  WindowPosition position{Tableau(slots_), model_.mean};
  position.live.value = model_.value;
  return position;
}

void SlidingWindow::slide_to(int stage) {
  earlier_ = std::exchange(live_, {start_of(stage - behind_), start_of(stage + ahead_ + 1)});
}

void SlidingWindow::follow(WindowPosition& path, double cutoff) {
  for (int direction = earlier_.first; direction < live_.first; ++direction)
    freeze(path, direction);
  admit(path);
  if (!path.live.solve(cutoff)) path.live.value = infinity;
  charge(path.live);
}

bool SlidingWindow::find_prices(double cutoff) {
  prices_ = Vector::Zero(size_);
  if (clamped(model_.mean, model_.limits) == model_.mean) return true;
  Tableau all(size_);
  all.value = model_.value;
  for (int k = 0; k < size_; ++k) {
    Vector earlier = model_.covariance.col(k);
    earlier.tail(size_ - k - 1).setZero();
    all.admit(k, earlier, earlier[k], model_.mean[k], model_.limits.lower[k],
              model_.limits.upper[k]);
  }
  const bool solved = all.solve(cutoff);
  budget_.spend((all.sweeps / 3.0 + 10) * size_ * size_);
  model_.value = all.value;
  for (int k = 0; k < size_; ++k) {
    model_.mean[k] = all.position(k);
    prices_[k] = all.multiplier(k);
  }
  return solved;
}

template <typename Share>
void SlidingWindow::condition(const WindowPosition& path, Eigen::Ref<Vector> entries, int first,
                              const Share& share) {
  const auto term = [&](std::size_t k) {
    return share(path.columns[k]) *
           Eigen::Map<const Vector>(path.columns[k] + first, entries.size());
  };
  std::size_t k = 0;
  for (; k + 4 <= path.columns.size(); k += 4)
    entries -= term(k) + term(k + 1) + term(k + 2) + term(k + 3);
  for (; k < path.columns.size(); ++k) entries -= term(k);
  budget_.spend(length(path.columns) * (length(entries) + 6.0));
}

void SlidingWindow::freeze(WindowPosition& path, int direction) {
  const int own = slot(direction);
  if (path.live.is_active(own)) {
    using Column = WindowPosition::Column;
    const int rest = size_ - direction;
    const auto added = std::make_shared<Column>(Column{Vector(size_), path.last_column});
    auto column = added->entries.tail(rest);
    column = model_.covariance.col(direction).tail(rest);
    condition(path, column, direction, [&](const double* other) { return other[direction]; });
    if (column[0] > 0) {
      path.mean.tail(rest) += (path.live.position(own) - path.mean[direction]) / column[0] * column;
      column /= std::sqrt(column[0]);
      path.columns.push_back(added->entries.data());
      path.last_column = added;
    }
  }
  path.live.retire(own);
}

void SlidingWindow::admit(WindowPosition& path) {
  const int first = live_.first;
  const int first_new = earlier_.last;
  const int last = live_.last;
  for (int direction = first_new; direction < last; ++direction) {
    auto entries = entries_.head(direction + 1 - first);
    entries = model_.covariance.col(direction).segment(first, entries.size());
    condition(path, entries, first, [&](const double* other) { return other[direction]; });
    by_slot_.setZero(slots_);
    for (int k = first; k <= direction; ++k) by_slot_[slot(k)] = entries[k - first];
    path.live.admit(slot(direction), by_slot_, model_.covariance(direction, direction),
                    path.mean[direction], model_.limits.lower[direction],
                    model_.limits.upper[direction]);
    budget_.spend(slots_ * (slots_ + 20.0));
  }
  const auto prices = prices_.segment(first_new, last - first_new);
  if (prices.isZero(0)) return;
  auto shift = entries_.head(size_ - first);
  shift =
      model_.covariance.block(first, first_new, shift.size(), prices.size()).lazyProduct(prices);
  condition(path, shift, first, [&](const double* other) {
    return Eigen::Map<const Vector>(other + first_new, prices.size()).dot(prices);
  });
  path.mean.tail(shift.size()) += shift;
  for (int direction = first_new; direction < last; ++direction) {
    if (prices_[direction] != 0) path.live.remove_price(slot(direction), prices_[direction]);
  }
  path.live.release_pulling();
}

void SlidingWindow::charge(Tableau& tableau) {
  budget_.spend((std::exchange(tableau.sweeps, 0) + 1.0) * slots_ * (slots_ + 20));
}

}  // namespace orcon::mip
