#include "formulas/time_table.h"

#include <algorithm>
#include <cmath>

#include "text/words.h"

namespace orcon::formulas {
namespace {

/// What a few operations may have done to a time, as a share of it.
constexpr double time_noise = 1e-14;

}  // namespace

double TimeTable::last_time() const {
  return holds ? end.value_or(2 * times.back() - times[times.size() - 2]) : times.back();
}

bool TimeTable::covers(double time) const {
  // People save times with six digits or so.
  constexpr double rounding = 1e-6;
  const double slack = rounding * std::abs(last_time());
  return time >= times.front() - slack && time <= last_time() + slack;
}

long TimeTable::row_at(double time) const {
  // A node that is meant to be a row's time must not fall short of it.
  const double late = time + time_noise * std::abs(time);
  return std::max(std::upper_bound(times.begin(), times.end(), late) - times.begin() - 1, 0L);
}

double TimeTable::slope(double time) const {
  const long row = row_at(time);
  if (holds || time < times[0] || row + 1 == static_cast<long>(times.size())) return 0;
  return (values[row + 1] - values[row]) / (times[row + 1] - times[row]);
}

double TimeTable::operator()(double time) const {
  if (is_of_temperature) time = std::clamp(time, times.front(), times.back());
  if (!covers(time)) time -= other_origin.value_or(0);
  if (!covers(time)) return NAN;
  const long row = row_at(time);
  if (holds || time <= times[row] || row + 1 == static_cast<long>(times.size())) return values[row];
  return values[row] +
         (values[row + 1] - values[row]) * (time - times[row]) / (times[row + 1] - times[row]);
}

double TimeTable::mean(double from, double to) const {
  long row = row_at(from);
  double mean = values[row];
  const double early = to - time_noise * std::abs(to);
  for (++row; row < static_cast<long>(times.size()) && times[row] < early; ++row)
    mean += (values[row] - values[row - 1]) * (to - times[row]) / (to - from);
  return mean;
}

void TimeTable::require_cover(double end_time) const {
  require_cover(
      0, end_time,
      "Add rows, check the unit of the times, or change Time/End time or Time/Start date." +
          (account.empty() ? "" : "\n  " + account));
}

void TimeTable::require_cover(double from, double to, const std::string& remedy) const {
  if (covers(from) && covers(to)) return;
  throw InputError(covers(from) ? last_row : first_row,
                   "the times run from " + digits_of(times.front()) + " to " +
                       digits_of(last_time()) + ", which does not cover " + digits_of(from) +
                       " to " + digits_of(to),
                   remedy);
}

}  // namespace orcon::formulas
