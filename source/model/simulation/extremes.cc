#include "model/simulation/extremes.h"

#include <algorithm>
#include <cmath>

namespace orcon::model {
namespace {

/// A value that returns to within this share is no new extreme.
constexpr double spot_rounding = 1e-9;

Spot highest_of_ranks(const Spot& own, const MpiTeam& team) {
  const std::vector<Team::Message> all =
      team.all_gather({own.value, -own.time, own.point[0], own.point[1], own.point[2]});
  const Team::Message& best = *std::max_element(all.begin(), all.end());
  return {best[0], -best[1], {best[2], best[3], best[4]}};
}

}  // namespace

double SpotFinder::add(double time, const Vector& values, const std::vector<Point>& points) {
  if (!start_time_) start_time_ = time;
  if (values.size() == 0) return -sign_ * infinity;
  long place = 0;
  const double value = (sign_ * values).maxCoeff(&place);
  latest_ = {value, time, points[place]};
  if (value - spot_rounding * std::abs(value) > overall_.value) overall_ = latest_;
  return sign_ * value;
}

Spot SpotFinder::spot(const MpiTeam& team) const {
  Spot found = highest_of_ranks(overall_, team);
  if (found.time == start_time_) found = highest_of_ranks(latest_, team);
  found.value *= sign_;
  return found;
}

}  // namespace orcon::model
