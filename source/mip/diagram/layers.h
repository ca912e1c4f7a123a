#pragma once

#include "mip/diagram/path_rows.h"
#include "mip/diagram/terms.h"
#include "mip/relays/relay_bound.h"

namespace orcon::mip {

/// The paths of some relays as a diagram sees them, which decides a whole stage at a time.
///
/// A path *carries* what it has added so far to each row that reaches over several stages and has
/// not ended. Those rows are ordered by their last stage.
struct Layers {
  /// A level for each of the relays.
  struct Option {
    std::vector<double> values;
    /// With the terms that depend on this stage alone.
    PathCost cost;
    /// What it adds to each row that is carried into its stage.
    Vector carried;
    /// For each slot: its row's value, if that lies within the stage.
    std::vector<Range> slots;
  };
  struct Layer {
    std::vector<Option> options;
    /// The slots of the first carried rows, which end here.
    std::vector<int> ending;
    Terms terms;
    /// For each row that is carried on: the values from which it can still meet its limits.
    Bounds viable;
  };

  /// Sets the relays' variables in x to an option for each stage.
  void write(const std::vector<int>& path, Vector& x) const;

  int stage_width = 0;
  std::vector<const Relay*> relays;
  /// For the priced cost.
  std::vector<RelayBound> relay_bounds;
  std::vector<Layer> layers;
  /// Of the empty path.
  PathCost start;
  Vector start_carried;
  /// Of a breach of each carried row. Empty if none is allowed.
  Vector prices;
};

/// For all relays. A path's cost is its objective, to within the expansion's error. Nothing if a
/// stage has too many options. The result refers to the program.
[[nodiscard]] std::optional<Layers> layers_of(const PathRows& all, Budget& budget);

/// What a unit of a breach costs, for each direction and for each disjunction.
struct BreachPrices {
  Vector directions;
  Vector disjunctions;
};

/// For the relays with these numbers, with the others as in x. A path's cost lacks a constant.
[[nodiscard]] std::optional<Layers> layers_of(const PathRows& all, const std::vector<int>& group,
                                              const Vector& x, const BreachPrices& prices,
                                              Budget& budget);

}  // namespace orcon::mip
