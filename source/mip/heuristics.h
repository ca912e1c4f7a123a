#pragma once

#include <functional>
#include <vector>

#include "mip/search.h"

namespace orcon {

/// One way to improve a search's incumbent or its bound. It does nothing where it does not apply.
struct SearchStage {
  const char* name;
  void (*run)(Search&);
  /// The most that it may take of the work that is left.
  double share;
};

/// What a default run does on each grid, in order.
[[nodiscard]] std::vector<SearchStage> thorough_stages(const ChoiceProgram& program);
/// Small changes of a given branch, as a comparison of methods needs.
[[nodiscard]] const std::vector<SearchStage>& local_stages();
/// For a point that was found on a slightly different model.
[[nodiscard]] const std::vector<SearchStage>& adjusting_stages(const ChoiceProgram& program);

/// The work of a search at an effort of 1. It grows like the horizon.
[[nodiscard]] double default_work(const ChoiceProgram& program);

/// Runs the stages within the work, until the gap closes. `report` hears a stage's name when it
/// finds a better point, and when it has ended.
void run_stages(const std::vector<SearchStage>& stages, Search& search, double work,
                const std::function<void(const char*, bool has_ended)>& report);

// NOLINTNEXTLINE(readability-redundant-declaration): a stage may be listed twice.
#define STAGE(name, function, share, problems) void function(Search& search);
#include "mip/heuristics.def"
#undef STAGE

/// Searches small trees around the ends of runs.
void move_run_ends(Search& search);
/// Runs the tree only if no feasible point is known.
void find_any_branch(Search& search);

/// Searches all branches until the gap closes, with the whole team.
SearchState prove(Search& search, double relative_gap, const Team& team,
                  const std::function<void(const SearchState&)>& report);

}  // namespace orcon
