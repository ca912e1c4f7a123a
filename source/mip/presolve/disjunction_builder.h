#pragma once

#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "core/rule.h"
#include "mip/disjunctions.h"
#include "mip/presolve/boxes.h"
#include "qp/hessian.h"

namespace orcon::mip {

/// Turns rules into disjunctions, in scaled variables. What the bounds decide is dropped, and the
/// rules of one stage that share a row become one disjunction if that has few alternatives. So the
/// result hardly depends on how the rules are worded.
class DisjunctionBuilder {
 public:
  /// `stage_width` is the number of variables in each stage, or of all. The last `units` are those
  /// of readings in these stages, as in Hessian.
  DisjunctionBuilder(Vector units, int stage_width, std::vector<int> reading_stages = {});

  void demand(const Rule& rule, const std::vector<LinearRow>& rows);

  /// Notes that some global minimiser meets the second row wherever it meets the first.
  void imply(const LinearRow& row, const LinearRow& consequence);

  /// Hull rows tighten the problem without disjunctions, which matters if the bounds are used in
  /// full.
  enum class Hulls { without, with };
  /// With the Hessian that has the readings, it drops their limits where they cannot bind.
  [[nodiscard]] DisjunctiveSet finish(Hulls hulls = Hulls::without,
                                      const Hessian* hessian = nullptr);

 private:
  /// A row's terms, divided by its first coefficient.
  using Pattern = std::vector<std::pair<int, double>>;

  [[nodiscard]] Interval interval_of(const LinearRow& row);
  /// Nothing if the rule cannot hold.
  [[nodiscard]] std::optional<Conjunction> term_of(const Rule& rule,
                                                   const std::vector<LinearRow>& rows);
  void demand(Conjunction term);
  [[nodiscard]] double scaled_length(const Pattern& pattern) const;
  /// The values that the limits so far leave to a direction.
  [[nodiscard]] Interval range_of(int direction) const;
  [[nodiscard]] std::optional<Conjunction> without_decided_parts(const Conjunction& term) const;
  [[nodiscard]] int stage_of(int direction) const;
  [[nodiscard]] int stage_of(const Count& count) const;
  void drop_decided_parts();
  void merge_counts();
  void add_hulls();

  Vector units_;
  int stage_width_;
  std::vector<int> reading_stages_;
  /// The first directions are the variables themselves.
  std::vector<Pattern> patterns_;
  std::map<Pattern, int> direction_of_pattern_;
  std::vector<Interval> limits_;
  std::vector<Count> counts_;
  std::vector<std::pair<Interval, Interval>> implications_;
  bool contradictory_ = false;
};

}  // namespace orcon::mip
