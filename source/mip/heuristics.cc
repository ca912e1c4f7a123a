#include "mip/heuristics.h"

#include <algorithm>

#include "mip/relays/relay_search.h"

namespace orcon::mip {

std::vector<Heuristic> thorough_heuristics(const DisjunctiveQp& program) {
  const bool without_relays = program.relays.empty();
  const bool with_relays = !without_relays;
  std::vector<Heuristic> chosen;
#define HEURISTIC(name, function, share, problems) \
  if (problems) chosen.push_back({name, function, share});
#include "mip/heuristics.def"
#undef HEURISTIC
  return chosen;
}

const std::vector<Heuristic>& local_heuristics() {
  static const std::vector<Heuristic> heuristics{{"tree", find_any_branch, 1},
                                                 {"run ends", move_run_ends, 1},
                                                 {"flips", flip_disjunctions, 1}};
  return heuristics;
}

const std::vector<Heuristic>& adjusting_heuristics(const DisjunctiveQp& program) {
  static const std::vector<Heuristic> for_relays{{"beams", follow_path_beams, 0.5},
                                                 {"runs", move_runs, 0.5}};
  static const std::vector<Heuristic> heuristics{{"windows", sweep_short_windows, 0.25}};
  return program.relays.empty() ? heuristics : for_relays;
}

const std::vector<Heuristic>& bounding_heuristics() {
  static const std::vector<Heuristic> heuristics{
      {"relaxation", [](Search& search) { search.solve_root(); }, 1},
      {"merged paths", merge_paths_within_limit, 1},
      {"tree", bound_by_tree, 1}};
  return heuristics;
}

double default_work(const DisjunctiveQp& program) {
  // A fraction of a second, or else enough for each alternative to be tried some hundred times.
  constexpr double least_work = 1e9;
  constexpr double allowance_per_alternative = 1.5e6;
  double alternatives = 0;
  for (const Disjunction& disjunction : program.disjunctions())
    alternatives += std::min(length(disjunction.alternatives), most_tried_alternatives);
  return std::max(least_work, allowance_per_alternative * alternatives);
}

void run_heuristics(const std::vector<Heuristic>& heuristics, Search& search, double work,
                    const std::function<void(const char*, bool has_ended)>& report) {
  search.planned_work = search.effort * work;
  double end = search.budget.spent() + search.planned_work;
  for (const Heuristic& heuristic : heuristics) {
    if (search.is_closed() ||
        (search.incumbent.found() ? search.budget.stopped() : search.budget.overdue()))
      return;
    const double spent = search.budget.spent();
    search.work_limit = spent + heuristic.share * std::max(end - spent, 0.0);
    if (report) search.on_improvement = [&] { report(heuristic.name, false); };
    const bool had_point = search.incumbent.found();
    heuristic.run(search);
    // A long hunt for the first point must leave work to improve it.
    if (!had_point) end += std::max(search.budget.spent() - search.work_limit, 0.0);
    search.on_improvement = [] {};
    if (report && search.budget.spent() > spent) report(heuristic.name, true);
  }
}

}  // namespace orcon::mip
