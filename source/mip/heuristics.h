#pragma once

#include <functional>
#include <vector>

#include "mip/search.h"

namespace orcon::mip {

/// One way to improve a search's incumbent or its bound. It does nothing where it does not apply.
struct Heuristic {
  const char* name;
  void (*run)(Search&);
  /// The most that it may take of the work that is left.
  double share;
};

/// What a default run does on each grid, in order.
[[nodiscard]] std::vector<Heuristic> thorough_heuristics(const DisjunctiveQp& program);
/// Small changes of a given branch, as a comparison of methods needs.
[[nodiscard]] const std::vector<Heuristic>& local_heuristics();
/// For a point that was found on a slightly different model.
[[nodiscard]] const std::vector<Heuristic>& adjusting_heuristics(const DisjunctiveQp& program);

/// For the bound of a problem that has a good point.
[[nodiscard]] const std::vector<Heuristic>& bounding_heuristics();

/// The work of a search at an effort of 1. It grows like the horizon.
[[nodiscard]] double default_work(const DisjunctiveQp& program);

/// Runs the heuristics within the work, until the gap closes. `report` hears a heuristic's name
/// when it finds a better point, and when it has ended.
void run_heuristics(const std::vector<Heuristic>& heuristics, Search& search, double work,
                    const std::function<void(const char*, bool has_ended)>& report = {});

// NOLINTNEXTLINE(readability-redundant-declaration): a heuristic may be listed twice.
#define HEURISTIC(name, function, share, problems) void function(Search& search);
#include "mip/heuristics.def"
#undef HEURISTIC

/// Searches small trees around the ends of runs.
void move_run_ends(Search& search);
/// Merged paths, or else the tree that suits the problem, for the bound and within the work.
void merge_paths_within_limit(Search& search);
void bound_by_tree(Search& search);
/// Runs the tree only if no feasible point is known.
void find_any_branch(Search& search);

/// Searches all branches until the gap closes, with the whole team.
SearchState prove(Search& search, double relative_gap, const Team& team,
                  const std::function<void(const SearchState&)>& report);

}  // namespace orcon::mip
