#pragma once

#include <orcon/solve.h>

#include <cstdint>
#include <filesystem>
#include <functional>
#include <vector>

#include "mpoc/formulation.h"
#include "parallel/mpi_team.h"

namespace orcon::mpoc {

struct StudySettings {
  int starts = 0;
  std::vector<Method> methods;
  std::uint64_t seed = 1;
  double delta = 0;
  /// The box of the visible variables that starts are drawn from.
  Bounds box;
};

/// One method from one start. Starts count from 1.
struct StudyRow {
  int start = 0;
  Method method = Method::smoothed_fb;
  double objective = infinity;
  double or_violation = infinity;
  bool feasible = false;
  Stationarity stationarity = Stationarity::none;
  int iterations = 0;
  double seconds = 0;
};

struct StudyResult {
  /// By start, then in the order of the methods. Only the root has them.
  std::vector<StudyRow> rows;
  /// The point of the best feasible row, on all ranks; empty if there is none.
  Vector best;
  int best_start = 0;
  bool complete = false;
};

/// It depends on the seed and the number alone.
[[nodiscard]] Vector draw_start(const StudySettings& settings, int start);

struct StudyMonitor {
  /// On the root: rows that are done, of which `resumed` were before this run.
  std::function<void(long done, long resumed, long total)> progress = [](long, long, long) {};
  std::function<bool()> stop = [] { return false; };
};

/// Solves from every start with every method; each rank takes the next row when it is free.
/// Every finished row is appended to a journal in `journal_folder`, and rows found there are not
/// computed again. The monitor, and not a time limit in the options, ends a study early.
[[nodiscard]] StudyResult run_study(const Instance& instance, const StudySettings& settings,
                                    const Options& options,
                                    const std::filesystem::path& journal_folder,
                                    const StudyMonitor& monitor, const MpiTeam& team);

}  // namespace orcon::mpoc
