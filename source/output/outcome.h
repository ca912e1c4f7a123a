#pragma once

#include <orcon/result.h>

#include <optional>
#include <string>
#include <vector>

#include "study/profile.h"

namespace orcon {

struct HeatOutcome {
  long vertices = 0;
  long cells = 0;
  int modes = 0;
  /// The controls, then the slacks, with a column for each node. Empty without a feasible point.
  Matrix inputs;
  double reduced_objective = infinity;
  /// Of the reduced objective against the full model's, if that was simulated.
  std::optional<double> relative_error;
  double violation_between_nodes = 0;
};

struct StudyOutcome {
  std::vector<StudyRow> rows;
  Profile profile;
  bool complete = false;
};

/// All that a run has found out, for the files and the terminal.
struct Outcome {
  Result result;
  std::optional<HeatOutcome> heat;
  std::optional<StudyOutcome> study;
  std::vector<std::string> warnings;
  /// The sizes of the problem that was solved.
  long variable_count = 0;
  long nonzero_count = 0;
  int ranks = 1;
  bool interrupted = false;
  double total_seconds = 0;
  double model_seconds = 0;
  double output_seconds = 0;
};

/// The result in a few sentences.
[[nodiscard]] std::vector<std::string> describe(const Outcome& outcome);

}  // namespace orcon
