// A long run can outlast every window. This heuristic hands a whole run of one control to another.

#include <algorithm>
#include <utility>
#include <vector>

#include "mip/heuristics.h"
#include "mip/heuristics/descent.h"

namespace orcon::mip {
namespace {

/// Shorter runs lie within the windows.
constexpr int shortest_run = 4;

/// Whether a pick holds each variable back.
std::vector<bool> held_variables(const DisjunctiveQp& program, const BranchPoint& point) {
  std::vector<bool> held(point.x.size(), false);
  const Vector violations = program.form().violations(point.x);
  for (const Pick& pick : point.branch) {
    for (const int side : pick) {
      if (violations[side] < -touching_distance) continue;
      for (RowMatrix::InnerIterator it(program.form().inequalities, side); it; ++it) {
        if (it.index() < length(held)) held[it.index()] = true;
      }
    }
  }
  return held;
}

/// Swaps two controls in the stages from `first` to before `last`, if that gains.
bool try_swap(Replanner& planner, const Search& search, int a, int b, int first, int last) {
  const DisjunctiveQp& program = search.program;
  const int width = program.stage_width();
  Vector x = planner.point().x;
  for (int stage = first; stage < last; ++stage)
    std::swap(x[stage * width + a], x[stage * width + b]);
  const Vector violations = program.form().violations(x);
  // The next stage's disjunctions may reach back into these.
  const int end = std::min(last + 1, program.stages());
  Branch picks;
  for (int disjunction = program.first_disjunction(first);
       disjunction < program.first_disjunction(end); ++disjunction)
    picks.push_back(nearest_pick(program.disjunctions()[disjunction], violations));
  return planner.try_picks(picks, first, end, least_gain(search));
}

/// Tries each stretch in which control a is free and control b is held.
bool swap_runs_of(Replanner& planner, const Search& search, int a, int b) {
  const int stages = search.program.stages();
  const int width = search.program.stage_width();
  const std::vector<bool> held = held_variables(search.program, planner.point());
  bool gained = false;
  for (int first = 0, last = 0; first < stages && !search.is_spent(); first = ++last) {
    while (last < stages && !held[last * width + a] && held[last * width + b]) ++last;
    if (last - first >= shortest_run && try_swap(planner, search, a, b, first, last)) gained = true;
  }
  return gained;
}

}  // namespace

void swap_runs(Search& search) {
  if (!search.program.is_in_time() || !search.incumbent.found() || search.only_refines()) return;
  const int width = search.program.stage_width();
  for (bool gained = true; gained && !search.is_spent();) {
    const double before = search.incumbent.value;
    replanned(search, search.incumbent, [&](Replanner& planner) {
      bool swapped = false;
      for (int pair = 0; pair < width * width; ++pair)
        swapped = swap_runs_of(planner, search, pair / width, pair % width) || swapped;
      if (swapped) descend(planner, search, short_window, 0, search.program.stages());
    });
    gained = search.incumbent.value < before - least_gain(search);
  }
}

}  // namespace orcon::mip
