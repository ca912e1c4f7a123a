#include "ocp/rules/duration_slopes.h"

#include <algorithm>

namespace orcon::ocp {

std::vector<Nudge> Nudge::all_of(const Scenario& scenario, const Matrix& schedule) {
  // Of the horizon. An integral places a jump to a hundredth of that.
  constexpr double share = 1e-4;
  const double distance = share * scenario.grid_of(schedule).duration;
  std::vector<Nudge> all;
  for (int control = scenario.stated_controls(); control < schedule.rows(); ++control) {
    Nudge& nudge = all.emplace_back(Nudge{control, schedule, schedule});
    nudge.shorter.row(control).array() -= std::min(distance, schedule(control, 0) / 2);
    nudge.longer.row(control).array() += distance;
  }
  return all;
}

DurationSlopes::DurationSlopes(const Scenario& scenario, Matrix schedule,
                               std::shared_ptr<const SensorHistory> history, Matrix reach)
    : scenario_(scenario),
      schedule_(std::move(schedule)),
      grid_(scenario.grid_of(schedule_)),
      history_(std::move(history)),
      reach_(std::move(reach)),
      is_plain_(scenario.constraints.stated.size()),
      nudges_(Nudge::all_of(scenario, schedule_)) {
  for (const ConstraintSet::Reduced& row : scenario.constraints.inequalities)
    is_plain_[row.stated] = row.slack < 0;
  for (const Nudge& nudge : nudges_) {
    for (const Matrix* own : {&nudge.shorter, &nudge.longer}) {
      const TimeGrid grid = scenario.grid_of(*own);
      neighbours_.push_back({grid, Grounder(scenario, grid)});
    }
  }
}

void DurationSlopes::narrow(LinearRow& bound) const {
  const auto [entry, factor] = *bound.coefficients.begin();
  const int control = entry % length(scenario_.controls);

  const double own = schedule_.reshaped()[entry];
  const double reach = reach_.reshaped()[entry];
  // A duration that may double may only be halved, unless it is about to vanish.
  const bool is_halved = factor < 0 && control >= scenario_.stated_controls() && own > reach / 2;
  bound.constant =
      std::max(bound.constant, -factor * own - std::abs(factor) * (is_halved ? reach / 2 : reach));
}

void DurationSlopes::add_to(GroundRow& row, int stated, const Instant& instant) const {
  const RowUses& uses = neighbours_[0].rows.uses(stated);
  if (reach_.size() > 0 && is_plain_[stated] && !uses.is_approximate && !uses.rate &&
      row.controls.coefficients.size() == 1)
    narrow(row.controls);
  if (scenario_.is_duration_row(stated)) return;
  // The slopes of penalties are those of their cost.
  if (stated >= scenario_.constraints.statement_ends.back().stated ||
      !(uses.time || uses.inner_time || uses.rate))
    return;
  const auto value_on = [&](const Neighbour& other) {
    const double stretch = other.grid.step(instant.step) / grid_.step(instant.step);
    return (uses.rate ? stretch : 1) * other.rows.at(stated, instant).value(schedule_, *history_);
  };
  const double noise = number_rounding * std::abs(row.controls.constant);
  for (int k = 0; k < length(nudges_); ++k) {
    const double longer = value_on(neighbours_[2 * k + 1]);
    const double rise = longer - value_on(neighbours_[2L * k]);
    if (std::abs(rise) <= noise + number_rounding * std::abs(longer)) continue;
    const int control = nudges_[k].control;
    const double slope = rise / nudges_[k].width();
    row.controls.coefficients[instant.step * length(scenario_.controls) + control] = slope;
    row.controls.constant -= slope * schedule_(control, 0);
  }
}

}  // namespace orcon::ocp
