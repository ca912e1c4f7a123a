#include "ocp/limit_measure.h"

namespace orcon::ocp {
namespace {

/// The largest factor of a temperature in a row, or 0 if it has other sensors.
double size_per_kelvin(const GridConstraints& constraints, int stated, const Instant& instant) {
  double size = 0;
  for (const auto& [reading, factor] : constraints.rows().at(stated, instant).sensors) {
    if (constraints.scenario().sensors[reading.second].quantity != Sensor::Quantity::temperature)
      return 0;
    size = std::max(size, std::abs(factor));
  }
  return size;
}

}  // namespace

Standing LimitMeasure::standing(const RuleCheck& check, double objective) {
  std::map<int, double> largest;
  // Without its allowance, it would jump where a breach begins.
  for (const auto& [stated, instant, excess, is_soft] : check.hard_breaches())
    largest[stated] = std::max(largest[stated], excess - check.allowance(stated, instant));
  Standing found{objective};
  for (const auto& [stated, excess] : largest) {
    const double share =
        excess / reaches_.try_emplace(stated, std::max(check.reach(stated), excess)).first->second;
    found.infeasibility += share;
    found.worst = std::max(found.worst, share);
  }
  return found;
}

Vector LimitMeasure::widen(const RuleCheck& check) {
  const GridConstraints& constraints = check.constraints();
  // A start at which nothing moves has no range to measure a limit by, but the others' excesses.
  double kelvins = 0;
  for (const auto& [stated, instant, excess, is_soft] : check.hard_breaches()) {
    if (const double size = size_per_kelvin(constraints, stated, instant); size > 0)
      kelvins = std::max(kelvins, excess / size);
  }
  Vector all = Vector::Zero(length(constraints.set().stated));
  for (const Limit& limit : constraints.limits()) {
    if (limit.is_soft() || !constraints.rows().uses(limit.stated).is_approximate) continue;
    double& reach = reaches_[limit.stated];
    all[limit.stated] = reach = std::max({reach, check.reach(limit.stated),
                                          kelvins * size_per_kelvin(constraints, limit.stated, {}),
                                          constraints.scenario().feasibility_tolerance});
  }
  return all;
}

}  // namespace orcon::ocp
