#include <algorithm>

#include "mip/heuristics.h"
#include "mip/heuristics/replanner.h"
#include "mip/patience.h"

namespace orcon::mip {
namespace {

/// The cost of a path's step grows with the square of the directions that one beam covers. A longer
/// horizon takes several beams, each of which keeps this share of its stages.
constexpr int directions_per_beam = 128;
constexpr double kept_share = 0.75;
/// The first beam only gives a start.
constexpr int narrow_width = 4;
/// The paths of a wider beam would take more than some hundred megabytes.
constexpr double widest_beam = 8192;
/// About the work of one path at one step, and of each alternative that it looks at there.
constexpr double work_per_step = 1.2e4;
constexpr double work_per_alternative = 1.5e3;

/// Tells whether it reached the end. An unfinished beam is worth nothing, so one that runs late
/// goes on as a narrow one if there is much to gain.
bool build_in_time_order(Search& search, int width) {
  constexpr int fewest_covered = 4;
  const DisjunctiveQp& program = search.program;
  const int stages = program.stages();
  const auto directions = static_cast<double>(program.set().directions.rows());
  const int covered =
      std::max(fewest_covered, static_cast<int>(directions_per_beam * (stages / directions)));

  // Its work is only estimated.
  const double late = 2 * search.work_limit - search.budget.spent();
  const double hurry_end = late + (search.has_wide_gap() ? hunting_work(search) : 0);
  Replanner planner(program, search.root, search.spread().reach, search.budget);
  for (int first = 0; first < stages;) {
    const int last = std::min(first + covered, stages);
    const int kept_end = last == stages ? last : first + static_cast<int>(kept_share * covered);
    if (search.incumbent.found() && search.budget.spent() > hurry_end) return false;
    if (search.incumbent.found() && search.budget.spent() > late)
      width = std::min(width, narrow_width);
    if (!planner.decide(first, last, kept_end, width)) return false;
    first = kept_end;
  }
  search.start_at(search.attempt(planner.point().branch, planner.point()));
  return true;
}

bool has_root_with_disjunctions(const Search& search) {
  return search.root.found() && !search.program.disjunctions().empty();
}

}  // namespace

void follow_narrow_beam(Search& search) {
  if (!has_root_with_disjunctions(search)) return;
  // If one disjunction can rule out all of a later one, every path may be a dead end.
  constexpr int widest_retry = 256;
  for (int width = narrow_width; width <= widest_retry; width *= narrow_width) {
    if (build_in_time_order(search, width) || search.is_spent()) return;
  }
}

void follow_wide_beam(Search& search) {
  if (!has_root_with_disjunctions(search) || search.is_calm()) return;
  double work = 0;
  for (const Disjunction& disjunction : search.program.disjunctions())
    work += disjunction.needed *
            (work_per_step + work_per_alternative * std::min(length(disjunction.alternatives),
                                                             most_tried_alternatives));
  const double width = std::min((search.work_limit - search.budget.spent()) / work, widest_beam);
  if (width >= 2 * narrow_width) build_in_time_order(search, static_cast<int>(width));
}

}  // namespace orcon::mip
