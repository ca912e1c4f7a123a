#pragma once

#include <functional>
#include <map>
#include <set>
#include <tuple>
#include <utility>
#include <vector>

#include "ocp/rules/rule_check.h"

namespace orcon::ocp {

/// The linear rows that stand for the rows with sensors. A max or a min is a row for each vertex,
/// and a limit at all times one for each instant. Only those that some schedule has broken are
/// kept.
class Cuts {
 public:
  /// A vertex for each of a ground row's sensor terms, in their order.
  using Vertices = std::vector<long>;

  /// The cuts of a row at an instant. Those for single instants count only `on_own_grid`.
  [[nodiscard]] std::set<Vertices> of(const Scenario& scenario, int stated, const Instant& instant,
                                      const GroundRow& row, bool on_own_grid) const;
  /// The instants inside a step at which a row has cuts.
  [[nodiscard]] std::vector<Instant> inside(int stated, int step) const;
  /// How far a peak lies above the line between the readings beside it.
  [[nodiscard]] double lift(int stated, const Instant& instant) const {
    const auto own = followed_.find({stated, instant.step});
    return instant.is_inside() && own != followed_.end() ? own->second : 0;
  }
  /// Each sensor with each vertex that a cut has.
  [[nodiscard]] const std::set<std::pair<int, long>>& vertices() const { return vertices_; }

  /// What a sensor's vertex reads at a position, or NaN if it has only just been added.
  using Read = std::function<double(int, long, double)>;

  /// Adds cuts for each breach, and drops idle ones; false if none is new. The history must have
  /// its vertices.
  bool add(const RuleCheck& check, const std::vector<Breach>& breaches, const Read& read);
  /// Drops all cuts inside steps, and has those at these peaks stand for their steps.
  void follow(const RuleCheck& check, const std::vector<Breach>& peaks);
  /// For each row with a max or a min, adds the vertices of its last instant at all instants.
  void seed(const RuleCheck& check);

 private:
  using VertexOfSensor = std::map<int, long>;

  void add_at(const RuleCheck& check, const Breach& breach, const Vertices& vertices);
  bool add_everywhere(const RuleCheck& check, int stated, const Instant& instant);

  /// Further cuts that are broken, with one vertex exchanged for another known one.
  [[nodiscard]] std::vector<Vertices> runners_up(const RuleCheck& check, const Breach& breach,
                                                 const Vertices& worst, const Read& read) const;
  /// Drops the cuts for single instants that hold with much room, if there are many. Those that
  /// keep coming back stay.
  void prune(const RuleCheck& check, const Read& read);

  std::map<int, std::set<VertexOfSensor>> everywhere_;
  std::map<std::pair<int, Instant>, std::set<Vertices>> at_instants_;
  std::map<std::tuple<int, Instant, Vertices>, int> times_dropped_;
  std::set<std::pair<int, long>> vertices_;
  /// The lifts of the peaks that are followed, by their rows and steps.
  std::map<std::pair<int, int>, double> followed_;
};

}  // namespace orcon::ocp
