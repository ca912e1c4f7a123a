#include "mip/relays/level_disjunctions.h"

#include "mip/relays/domains.h"

namespace orcon::mip {
namespace {

/// The options of a disjunction that the decisions leave.
std::vector<int> options_left(const Decisions& decisions, int group) {
  std::vector<int> options;
  const Decisions::Group& own = decisions.groups()[group];
  for (int option = own.first; option < own.last; ++option) {
    if (own.taken > 0 ? decisions.is_taken(option) : decisions.is_open(option))
      options.push_back(option);
  }
  return options;
}

}  // namespace

LevelDisjunctions::LevelDisjunctions(const DisjunctiveQp& program) : original_(program) {
  if (program.relays.empty()) return;
  const Domains domains(program);
  const StandardForm& form = program.form();
  DisjunctiveSet set = program.set();
  std::vector<Disjunction> disjunctions;
  for (int variable = 0; variable < length(form.linear); ++variable) {
    if (domains.relay_of(variable) < 0) continue;
    const int direction = domains.own_directions[variable];
    places_.push_back(
        {domains.relay_of(variable), variable / program.stage_width(), variable, direction});
    Disjunction& disjunction = disjunctions.emplace_back();
    for (const Range& range : domains.ranges_of(variable)) {
      disjunction.alternatives.push_back({{length(set.sides), length(set.sides) + 1}, {}});
      set.sides.insert(set.sides.end(),
                       {{direction, 1, range.upper}, {direction, -1, -range.lower}});
    }
  }
  set.logic.disjunctions.insert(set.logic.disjunctions.begin(), disjunctions.begin(),
                                disjunctions.end());
  extended_.emplace(form.hessian, form.linear, form.constant, std::move(set), form.is_bounded);
}

Range LevelDisjunctions::range_of(const Alternative& level) const {
  const std::vector<HalfSpace>& sides = program().set().sides;
  return {-sides[level.sides[1]].limit, sides[level.sides[0]].limit};
}

std::vector<RelayBound> LevelDisjunctions::relay_bounds(const Decisions& decisions,
                                                        const BranchPoint& point) const {
  const std::vector<Relay>& relays = original_.relays;
  std::vector<std::vector<StepCosts>> costs(relays.size());
  for (int group = 0; group < count(); ++group) {
    const Place& place = places_[group];
    const double force = point.found() ? point.multipliers[place.direction] : 0;
    const double at = point.found() ? point.x[place.variable] : 0;
    StepCosts& own = costs[place.relay].emplace_back(StepCosts{infinity, infinity});
    for (const int option : options_left(decisions, group)) {
      const Range range = range_of(decisions.alternative(option));
      double& cost = own[range.is_zero() ? 0 : 1];
      cost = std::min(cost, std::max(force * (at - (force > 0 ? range.upper : range.lower)), 0.0));
    }
  }
  std::vector<RelayBound> all;
  all.reserve(relays.size());
  for (int k = 0; k < length(relays); ++k) all.emplace_back(relays[k], costs[k]);
  return all;
}

double LevelDisjunctions::least_cost(const Decisions& decisions, const BranchPoint& point) const {
  double sum = 0;
  for (const RelayBound& relay_bound : relay_bounds(decisions, point)) sum += relay_bound.whole();
  return sum;
}

std::optional<std::vector<int>> LevelDisjunctions::propagate(Decisions& decisions,
                                                             Pick& sides) const {
  const std::vector<Relay>& relays = original_.relays;
  const std::vector<RelayBound> ahead = relay_bounds(decisions, {});
  // Of each relay whose steps so far are decided, and bear on the later ones.
  std::vector<std::optional<RelayState>> states(relays.size());
  for (int k = 0; k < length(relays); ++k) {
    if (ahead[k].whole() == infinity) return std::nullopt;
    if (relays[k].links_steps()) states[k] = relays[k].before;
  }
  std::vector<int> earliest;
  for (int group = 0; group < count(); ++group) {
    const Place& place = places_[group];
    std::optional<RelayState>& state = states[place.relay];
    if (!state) continue;
    std::array<std::optional<RelayState>, 2> next;
    for (const int option : options_left(decisions, group)) {
      const bool is_on = !range_of(decisions.alternative(option)).is_zero();
      const std::optional<RelayState> own = relays[place.relay].next(place.step, *state, is_on);
      if (own && ahead[place.relay].from(place.step + 1, *own) < infinity) {
        next[is_on ? 1 : 0] = own;
      } else {
        decisions.make(Decisions::without(option), [&](int side) { sides.push_back(side); });
      }
    }
    if (!next[0] && !next[1]) return std::nullopt;
    state = next[0] && next[1] ? std::nullopt : (next[0] ? next[0] : next[1]);
    if (!state && earliest.empty()) earliest = options_left(decisions, group);
  }
  return earliest;
}

}  // namespace orcon::mip
