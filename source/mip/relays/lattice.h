#pragma once

#include "mip/relays/expansion.h"
#include "mip/relays/relay_bound.h"

namespace orcon::mip {

/// A problem with relays as paths see it, which decide one variable after the other.
///
/// A path's *state* at the start of a stage is (z[k-1], w[k-1]) and the values so far of the
/// directions that it carries. Its *outputs* in the stage are the squares, the variables, the
/// features of the next state, and the directions that are live.
struct Lattice {
  /// A live direction with limits, at a variable that narrows what it may still become.
  struct Check {
    int output = 0;
    Range limits;
    double multiplier = 0;
    /// What the undecided variables may add, before this one and after it.
    Range open_before;
    Range open_after;
    /// Whether continuous variables can make up for a small breach.
    bool is_elastic = false;
  };
  struct LiveSide {
    int output = 0;
    double sign = 1;
    /// Less the least that the undecided variables add.
    double limit = 0;
  };
  /// One variable's turn.
  struct Turn {
    int relay = -1;
    std::vector<Range> ranges;
    /// For a continuous variable: the values at which its disjunctions change.
    std::vector<double> corners;
    /// Whether the ends of its range are worth trying too.
    bool tries_ends = false;
    double centre = 0;
    double slope = 0;
    double curvature = 0;
    std::vector<Check> checks;
    /// With their own numbers for these sides.
    std::vector<Disjunction> disjunctions;
    std::vector<LiveSide> sides;

    [[nodiscard]] double own_cost(double value) const {
      return (slope + curvature / 2 * (value - centre)) * (value - centre);
    }
  };
  struct Stage {
    Matrix of_state;
    Matrix of_variables;
    Vector offset;
    std::vector<Turn> turns;
    /// The outputs that the next state carries.
    std::vector<int> carried;
    /// Those that are sums over many stages, and so are features too.
    std::vector<int> sums;
    /// Whether the modes and the variables of the next state have any effect.
    bool passes_on_modes = true;
  };

  /// Whether paths must spend budgets at about the pace of the expansion's centre.
  enum class Budgets { free, paced };

  /// It refers to the program.
  Lattice(const DisjunctiveQp& searched, const Domains& domains, const Expansion& expansion,
          Budgets chosen = Budgets::free);

  [[nodiscard]] bool has_all_paths() const { return stride == 1 && budgets == Budgets::free; }

  [[nodiscard]] int width() const { return program.stage_width(); }
  [[nodiscard]] int first_variable() const { return width(); }
  [[nodiscard]] int first_feature() const { return 2 * width(); }

  const DisjunctiveQp& program;
  std::vector<Stage> stages;
  int features = 0;
  /// For each relay.
  std::vector<RelayBound> relay_bounds;
  std::vector<bool> links_steps;
  /// The score of the empty path.
  double start = 0;
  /// Whether a path's score, less `error`, bounds the objective of all its completions.
  bool is_exact;
  double error;
  /// What a unit by which an elastic limit is broken adds to the score.
  double breach_price = 0;
  Budgets budgets;
  /// Relays turn on and off only in every so many steps.
  int stride = 1;
};

/// Paths are told apart by so many functions of their state at most.
inline constexpr int most_features = 8;

}  // namespace orcon::mip
