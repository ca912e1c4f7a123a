#pragma once

#include <map>
#include <memory>
#include <tuple>
#include <utility>
#include <vector>

#include "mip/presolve/disjunction_builder.h"
#include "ocp/rules/cuts.h"
#include "reduce/reduced_model.h"

namespace orcon::ocp {

/// What the rows with sensors need beside the modes. A *probe* is a mean, or one vertex of a max
/// or a min. It reads its row of `basis` times the state's coordinates, plus its offset.
struct SensorModel {
  Cuts cuts;
  /// The number of each, by sensor and vertex.
  std::map<std::pair<int, long>, int> probes;
  Matrix basis;
  /// In the user's steps, and with a column of `offsets` each.
  std::vector<double> positions;
  Matrix offsets;
  /// What each sensor reads at t = 0.
  Vector at_start;
};

/// The user's constraints as linear rows of a reduced model. Their variables are the visible ones,
/// node by node, and then the readings of `stages`.
class ProgramRows {
 public:
  /// `sensors` may be null if no row has one.
  ProgramRows(std::shared_ptr<const GridConstraints> constraints, const ReducedModel& model,
              const SensorModel* sensors);

  /// A limit's linear rows at all instants. A soft one's are weighted, and have the excess.
  struct LimitRows {
    int stated = 0;
    bool is_soft = false;
    std::vector<LinearRow> rows;
  };

  [[nodiscard]] const GridConstraints& constraints() const { return *constraints_; }
  /// The model's, with the excesses as further controls and with the readings.
  [[nodiscard]] const Stages& stages() const { return stages_; }
  [[nodiscard]] const std::vector<LimitRows>& limits() const { return limits_; }
  /// The visible variables with their readings.
  [[nodiscard]] Vector extended(const Vector& visible) const;

  /// The rows that all hold if a row of a rule does. With `all times`, those at the end of a step
  /// include the ones inside it. A count of starts has none, since only the search can keep it.
  [[nodiscard]] std::vector<LinearRow> rows(int stated, const Instant& instant) const;

  void state_rules(DisjunctionBuilder& builder) const;

 private:
  class ReadingTable;

  [[nodiscard]] LinearRow in_visible(const LinearRow& row) const;
  void add_limit(const Limit& limit, ReadingTable& table);
  [[nodiscard]] Rule rule_at(const Rule& rule, const Site& site, std::vector<LinearRow>& all) const;

  std::shared_ptr<const GridConstraints> constraints_;
  Stages stages_;
  std::vector<LimitRows> limits_;
  /// For the rows of rules that have sensors.
  std::map<std::pair<int, Instant>, std::vector<LinearRow>> sensor_rows_;
};

}  // namespace orcon::ocp
