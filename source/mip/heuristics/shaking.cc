// An iterated local search. A shake rebuilds a stretch of the schedule by a beam with random
// preferences, and small windows then repair it.

#include <algorithm>
#include <array>
#include <random>

#include "mip/heuristics.h"
#include "mip/heuristics/descent.h"

namespace orcon::mip {
namespace {

/// The stages of a stretch, in turn.
constexpr std::array stretches{8, 16, 32};
constexpr int shaking_width = 4;
constexpr double perturbation_strength = 0.5;
constexpr Window repair_window{6, 4};

}  // namespace

void shake_schedule(Search& search) {
  if (!search.program.is_in_time() || !search.incumbent.found() || search.is_calm()) return;
  const int stages = search.program.stages();
  // So many failures in a row have covered each stage about twenty times.
  const double patience = search.effort * stages;
  // The standard fixes this generator's output, so a run repeats.
  std::mt19937 random;
  replanned(search, search.incumbent, [&](Replanner& planner) {
    for (int round = 0, failures = 0; failures++ < patience && !search.is_spent(); ++round) {
      const int size = std::min(stretches.at(round % stretches.size()), stages);
      const int middle = static_cast<int>(random() % stages);
      const int first = std::clamp(middle - size / 2, 0, stages - size);
      Replanner trial = planner;
      if (!trial.shake(first, first + size, shaking_width, {perturbation_strength, random()}))
        continue;
      descend(trial, search, repair_window, first, first + size);
      const double enough = planner.point().value - least_gain(search);
      if (trial.point().value < enough) {
        planner = trial;
      } else {
        splice(planner, search, trial.point().branch);
      }
      if (planner.point().value < enough) failures = 0;
    }
  });
}

}  // namespace orcon::mip
