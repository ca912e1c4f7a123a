#include "ocp/rules/cuts.h"

#include <algorithm>

namespace orcon::ocp {
namespace {

/// A vertex that breaks a limit by this share of its range is a hot spot of its own, which other
/// schedules would have at other times. It gets a cut at every instant.
constexpr double share_of_a_new_spot = 0.01;
/// Each of those slows every stage of the search.
constexpr std::size_t most_spots = 8;

bool is_extreme(const Scenario& scenario, const GroundRow::Reading& reading) {
  return (reading.first > 0 || scenario.is_periodic()) &&
         scenario.sensors[reading.second].statistic != Sensor::Statistic::mean;
}

template <typename VertexOf>
Cuts::Vertices vertices_for(const Scenario& scenario, const GroundRow& row,
                            const VertexOf& vertex_of) {
  Cuts::Vertices vertices;
  for (const auto& term : row.sensors)
    vertices.push_back(is_extreme(scenario, term.first) ? vertex_of(term.first)
                                                        : SensorHistory::no_vertex);
  return vertices;
}

Cuts::Vertices worst_vertices(const RuleCheck& check, const Breach& breach) {
  return vertices_for(check.constraints().scenario(),
                      check.constraints().rows().at(breach.stated, breach.instant),
                      [&](const GroundRow::Reading& reading) {
                        return check.history().vertex_at(reading.second, reading.first);
                      });
}

}  // namespace

std::set<Cuts::Vertices> Cuts::of(const Scenario& scenario, int stated, const Instant& instant,
                                  const GroundRow& row, bool on_own_grid) const {
  const auto own = at_instants_.find({stated, instant});
  std::set<Vertices> cuts;
  if (on_own_grid && own != at_instants_.end()) cuts = own->second;
  if (instant.is_inside()) return cuts;
  const auto add_if_complete = [&](const VertexOfSensor& spot) {
    bool is_complete = true;
    const Vertices vertices = vertices_for(scenario, row, [&](const GroundRow::Reading& reading) {
      is_complete = is_complete && spot.count(reading.second) > 0;
      return is_complete ? spot.at(reading.second) : 0;
    });
    if (is_complete) cuts.insert(vertices);
  };
  add_if_complete({});
  if (everywhere_.count(stated) > 0)
    std::for_each(everywhere_.at(stated).begin(), everywhere_.at(stated).end(), add_if_complete);
  return cuts;
}

std::vector<Instant> Cuts::inside(int stated, int step) const {
  std::vector<Instant> instants;
  const auto end = at_instants_.lower_bound({stated, {step, 1}});
  for (auto cut = at_instants_.upper_bound({stated, {step}}); cut != end; ++cut)
    instants.push_back(cut->first.second);
  return instants;
}

bool Cuts::add_everywhere(const RuleCheck& check, int stated, const Instant& instant) {
  VertexOfSensor spot;
  for (const auto& term : check.constraints().rows().at(stated, instant).sensors) {
    const auto [position, sensor] = term.first;
    if (is_extreme(check.constraints().scenario(), term.first))
      spot[sensor] = check.history().vertex_at(sensor, position);
  }
  if (spot.empty() || everywhere_[stated].size() >= most_spots) return false;
  vertices_.insert(spot.begin(), spot.end());
  return everywhere_[stated].insert(spot).second;
}

void Cuts::prune(const RuleCheck& check, const Read& read) {
  // Up to here the cuts of a node cost no more than its other rows.
  constexpr std::size_t few_per_node = 4;
  constexpr int most_drops = 3;
  std::size_t count = 0;
  for (const auto& entry : at_instants_) count += entry.second.size();
  if (count <= few_per_node * check.constraints().grid().nodes()) return;
  for (auto& [place, cuts] : at_instants_) {
    const auto& [stated, instant] = place;
    const GroundRow row = check.constraints().rows().at(stated, instant);
    for (auto cut = cuts.begin(); cut != cuts.end();) {
      double value = check.value({row.controls, {}});
      auto vertex = cut->begin();
      for (const auto& [reading, coefficient] : row.sensors) {
        const auto [position, sensor] = reading;
        const long chosen = *vertex++;
        value +=
            coefficient * (chosen == SensorHistory::no_vertex ? check.history().at(sensor, position)
                                                              : read(sensor, chosen, position));
      }
      const bool is_idle = value < -share_of_a_new_spot * check.range(stated);
      cut = is_idle && times_dropped_[{stated, instant, *cut}]++ < most_drops ? cuts.erase(cut)
                                                                              : std::next(cut);
    }
  }
}

std::vector<Cuts::Vertices> Cuts::runners_up(const RuleCheck& check, const Breach& breach,
                                             const Vertices& worst, const Read& read) const {
  // A part with several heaters has about as many hot spots.
  constexpr int most_per_term = 4;
  // A row on the whole horizon would get as many cuts as it has terms.
  constexpr int most_terms = 3;
  std::vector<Vertices> found;
  if (length(worst) > most_terms) return found;
  int term = -1;
  for (const auto& [reading, coefficient] :
       check.constraints().rows().at(breach.stated, breach.instant).sensors) {
    if (worst[++term] == SensorHistory::no_vertex) continue;
    const auto [position, sensor] = reading;
    const double extreme = check.history().at(sensor, position);
    std::vector<std::pair<double, long>> losses;
    for (const auto& [own, vertex] : vertices_) {
      if (own != sensor || vertex == worst[term] || vertex == SensorHistory::no_vertex) continue;
      const double loss = coefficient * (extreme - read(sensor, vertex, position));
      if (loss < breach.excess) losses.emplace_back(loss, vertex);
    }
    std::sort(losses.begin(), losses.end());
    for (int k = 0; k < std::min(length(losses), most_per_term); ++k)
      found.emplace_back(worst)[term] = losses[k].second;
  }
  return found;
}

void Cuts::follow(const RuleCheck& check, const std::vector<Breach>& peaks) {
  for (auto cuts = at_instants_.begin(); cuts != at_instants_.end();)
    cuts = cuts->first.second.is_inside() ? at_instants_.erase(cuts) : std::next(cuts);
  followed_.clear();
  for (const Breach& peak : peaks) {
    add_at(check, peak, worst_vertices(check, peak));
    followed_[{peak.stated, peak.instant.step}] =
        peak.excess - check.value(peak.stated, peak.instant);
  }
}

void Cuts::add_at(const RuleCheck& check, const Breach& breach, const Vertices& vertices) {
  at_instants_[{breach.stated, breach.instant}].insert(vertices);
  auto vertex = vertices.begin();
  for (const auto& term : check.constraints().rows().at(breach.stated, breach.instant).sensors)
    vertices_.emplace(term.first.second, *vertex++);
}

void Cuts::seed(const RuleCheck& check) {
  const GridConstraints& constraints = check.constraints();
  const Instant last = Instant::of_node(constraints.grid(), constraints.grid().steps);
  for (int stated = 0; stated < length(constraints.set().stated); ++stated) {
    if (constraints.rows().uses(stated).any_sensor && everywhere_[stated].size() < most_spots - 2)
      add_everywhere(check, stated, last);
  }
}

bool Cuts::add(const RuleCheck& check, const std::vector<Breach>& breaches, const Read& read) {
  const Scenario& scenario = check.constraints().scenario();
  std::map<int, std::vector<std::pair<Breach, Vertices>>> uncovered;
  for (const Breach& breach : breaches) {
    if (breach.instant.is_inside() && followed_.count({breach.stated, breach.instant.step}) > 0)
      continue;
    const GroundRow row = check.constraints().rows().at(breach.stated, breach.instant);
    Vertices vertices = worst_vertices(check, breach);
    if (of(scenario, breach.stated, breach.instant, row, true).count(vertices) == 0)
      uncovered[breach.stated].emplace_back(breach, std::move(vertices));
  }
  if (uncovered.empty()) return false;
  prune(check, read);
  std::vector<std::pair<Breach, Vertices>> added;
  for (const auto& [stated, own] : uncovered) {
    const auto is_less = [](const auto& a, const auto& b) {
      return a.first.excess < b.first.excess;
    };
    const Breach& worst = std::max_element(own.begin(), own.end(), is_less)->first;
    if (!worst.is_soft && worst.excess > share_of_a_new_spot * check.range(stated) &&
        add_everywhere(check, stated, worst.instant))
      continue;
    for (const auto& [breach, vertices] : own) {
      added.emplace_back(breach, vertices);
      for (Vertices& other : runners_up(check, breach, vertices, read))
        added.emplace_back(breach, std::move(other));
    }
  }
  for (const auto& [breach, vertices] : added) add_at(check, breach, vertices);
  return true;
}

}  // namespace orcon::ocp
