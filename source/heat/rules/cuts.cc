#include "heat/rules/cuts.h"

#include <algorithm>

namespace orcon {
namespace {

/// A vertex that breaks a limit by this share of its range is a hot spot of its own, which other
/// schedules would have at other times. It gets a cut at every instant.
constexpr double share_of_a_new_spot = 0.01;
/// Each of those slows every stage of the search.
constexpr std::size_t most_spots = 8;

bool is_extreme(const HeatSettings& settings, const GroundRow::Reading& reading) {
  return reading.first > 0 && settings.sensors[reading.second].statistic != Sensor::Statistic::mean;
}

template <typename VertexOf>
Cuts::Vertices vertices_for(const HeatSettings& settings, const GroundRow& row,
                            const VertexOf& vertex_of) {
  Cuts::Vertices vertices;
  for (const auto& term : row.sensors)
    vertices.push_back(is_extreme(settings, term.first) ? vertex_of(term.first)
                                                        : SensorHistory::no_vertex);
  return vertices;
}

}  // namespace

std::set<Cuts::Vertices> Cuts::of(const HeatSettings& settings, int stated, const Instant& instant,
                                  const GroundRow& row, bool on_own_grid) const {
  const auto own = at_instants_.find({stated, instant});
  std::set<Vertices> cuts;
  if (on_own_grid && own != at_instants_.end()) cuts = own->second;
  if (instant.is_inside()) return cuts;
  const auto add_if_complete = [&](const VertexOfSensor& spot) {
    bool is_complete = true;
    const Vertices vertices = vertices_for(settings, row, [&](const GroundRow::Reading& reading) {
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
    if (is_extreme(check.constraints().settings(), term.first))
      spot[sensor] = check.history().vertex_at(sensor, position);
  }
  if (spot.empty() || everywhere_[stated].size() >= most_spots) return false;
  vertices_.insert(spot.begin(), spot.end());
  return everywhere_[stated].insert(spot).second;
}

void Cuts::seed(const RuleCheck& check) {
  const GridConstraints& constraints = check.constraints();
  const Instant last = Instant::of_node(constraints.grid(), constraints.grid().steps);
  for (int stated = 0; stated < length(constraints.set().stated); ++stated) {
    if (constraints.rows().uses(stated).any_sensor && everywhere_[stated].size() < most_spots - 2)
      add_everywhere(check, stated, last);
  }
}

bool Cuts::add(const RuleCheck& check, const std::vector<Breach>& breaches) {
  const HeatSettings& settings = check.constraints().settings();
  std::map<int, std::vector<std::pair<Breach, Vertices>>> uncovered;
  for (const Breach& breach : breaches) {
    const GroundRow row = check.constraints().rows().at(breach.stated, breach.instant);
    Vertices vertices = vertices_for(settings, row, [&](const GroundRow::Reading& reading) {
      return check.history().vertex_at(reading.second, reading.first);
    });
    if (of(settings, breach.stated, breach.instant, row, true).count(vertices) == 0)
      uncovered[breach.stated].emplace_back(breach, std::move(vertices));
  }
  for (const auto& [stated, own] : uncovered) {
    const Breach& worst =
        std::max_element(own.begin(), own.end(), [](const auto& a, const auto& b) {
          return a.first.excess < b.first.excess;
        })->first;
    if (!worst.is_soft && worst.excess > share_of_a_new_spot * check.range(stated) &&
        add_everywhere(check, stated, worst.instant))
      continue;
    for (const auto& [breach, vertices] : own) {
      at_instants_[{stated, breach.instant}].insert(vertices);
      auto vertex = vertices.begin();
      for (const auto& term : check.constraints().rows().at(stated, breach.instant).sensors)
        vertices_.emplace(term.first.second, *vertex++);
    }
  }
  return !uncovered.empty();
}

}  // namespace orcon
