#include "mip/patience.h"

#include <algorithm>
#include <cmath>

#include "mip/heuristics.h"

namespace orcon::mip {
namespace {

/// A gain earns about two seconds, or half as much as it has taken to get there if that is more.
constexpr double earned_work = 4e9;
/// Enough for a few dozen tries, even if other heuristics have left nothing.
constexpr double trial_work = 4e8;
/// A default run should end within some tens of seconds, unless the problem is large.
constexpr double most_earned_work = 2.5e10;
/// A multiple of the default work.
constexpr double hunting_multiple = 8;

}  // namespace

Patience::Patience(Search& search, double worthwhile_gain)
    : search_(search),
      worthwhile_gain_(worthwhile_gain),
      had_point_(search.incumbent.found()),
      begin_(search.budget.spent()) {
  allow_trial_work(search);
}

bool Patience::notes(double value) {
  if (!(value + worthwhile_gain_ * std::abs(value) < earning_value_)) return false;
  const bool is_first = std::exchange(earning_value_, value) == infinity;
  if ((is_first && had_point_) || !search_.has_wide_gap()) return true;
  const double spent = search_.budget.spent();
  const double earned = spent + std::max(search_.effort * earned_work, (spent - begin_) / 2);
  const double latest =
      begin_ + search_.effort * std::max(most_earned_work, default_work(search_.program));
  search_.work_limit = std::max(search_.work_limit, std::min(earned, latest));
  return true;
}

bool Patience::lasts() const { return !search_.is_spent() && !search_.is_closed(); }

void allow_trial_work(Search& search) {
  search.work_limit =
      std::max(search.work_limit, search.budget.spent() + search.effort * trial_work);
}

double hunting_work(const Search& search) {
  return search.effort * std::min(hunting_multiple * default_work(search.program),
                                  std::max(most_earned_work, default_work(search.program)));
}

}  // namespace orcon::mip
