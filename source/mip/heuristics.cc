#include "mip/heuristics.h"

#include <algorithm>

#include "mip/relays/relay_search.h"

namespace orcon {

std::vector<SearchStage> thorough_stages(const ChoiceProgram& program) {
  const bool without_relays = program.relays.empty();
  const bool with_relays = !without_relays;
  std::vector<SearchStage> chosen;
#define STAGE(name, function, share, problems) \
  if (problems) chosen.push_back({name, function, share});
#include "mip/heuristics.def"
#undef STAGE
  return chosen;
}

const std::vector<SearchStage>& local_stages() {
  static const std::vector<SearchStage> stages{
      {"tree", find_any_branch, 1}, {"run ends", move_run_ends, 1}, {"flips", flip_choices, 1}};
  return stages;
}

const std::vector<SearchStage>& adjusting_stages(const ChoiceProgram& program) {
  static const std::vector<SearchStage> for_relays{{"beams", follow_path_beams, 0.5},
                                                   {"runs", move_runs, 0.5}};
  static const std::vector<SearchStage> stages{{"windows", sweep_short_windows, 0.25}};
  return program.relays.empty() ? stages : for_relays;
}

double default_work(const ChoiceProgram& program) {
  // A fraction of a second, or else enough for each alternative to be tried some hundred times.
  constexpr double least_work = 1e9;
  constexpr double allowance_per_alternative = 1.5e6;
  double alternatives = 0;
  for (const Choice& choice : program.choices())
    alternatives += std::min(length(choice.alternatives), most_tried_alternatives);
  return std::max(least_work, allowance_per_alternative * alternatives);
}

void run_stages(const std::vector<SearchStage>& stages, Search& search, double work,
                const std::function<void(const char*, bool has_ended)>& report) {
  double end = search.budget.spent() + search.effort * work;
  for (const SearchStage& stage : stages) {
    if (search.is_closed() ||
        (search.best.found() ? search.budget.stopped() : search.budget.overdue()))
      return;
    const double spent = search.budget.spent();
    search.work_limit = spent + stage.share * std::max(end - spent, 0.0);
    search.on_improvement = [&] { report(stage.name, false); };
    const bool had_point = search.best.found();
    stage.run(search);
    // A long hunt for the first point must leave work to improve it.
    if (!had_point) end += std::max(search.budget.spent() - search.work_limit, 0.0);
    search.on_improvement = [] {};
    if (search.budget.spent() > spent) report(stage.name, true);
  }
}

}  // namespace orcon
