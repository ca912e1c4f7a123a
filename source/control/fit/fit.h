#pragma once

#include "model/fit_problem.h"
#include "model/thermal_model.h"

namespace orcon::control {

struct FittedConstant {
  double value = 0;
  /// Absent if the logs say nothing of it, or the fit was stopped before its first slopes.
  std::optional<double> deviation = std::nullopt;
  bool is_undetermined = false;
  /// The unknowns that can make up for a change of it.
  std::vector<int> ties = {};
  /// -1 at its lower bound, 1 at its upper one, and otherwise 0.
  int bound = 0;
};

/// The best values of the unknowns that were found, and how far they can be trusted.
struct Fit {
  std::vector<FittedConstant> constants;
  double objective = 0;
  /// For each experiment, as in Replay. Empty for a check that was not reached.
  std::vector<Vector> computed;
  /// Other values that fit as well, if some were met.
  std::vector<Vector> rivals;
  /// As in Noise.
  double noise_memory = 0;
  double lasting_share = 0;
  int steps = 0;
  bool is_cut_short = false;
};

/// A stop throws Interrupted until the start has been simulated and `on_start` called, and later
/// ends it with the best so far. `effort` multiplies the number of further starts. All ranks call
/// it together.
[[nodiscard]] Fit fit_constants(const FitProblem& problem, double effort, const MpiTeam& team,
                                const HeatMonitor& monitor, const std::function<void()>& on_start);

}  // namespace orcon::control
