#include "mpoc/solve/conflict.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "mip/relays/relay_search.h"
#include "mpoc/solve/solving.h"

namespace orcon::mpoc {

bool is_contradictory(const Formulation& formulation, bool may_branch, Budget& budget) {
  const Vector zero = Vector::Zero(formulation.problem->structure().variable_count());
  const DisjunctiveQp program =
      disjunctive_qp(formulation, ScaledProblem(*formulation.problem, units_of(formulation, zero)))
          .nearest_to_zero();
  Search search(program, budget);
  if (!may_branch) {
    return search.is_infeasible() ||
           program.is_refuted(program.solve(Branch(program.disjunctions().size()), {}, budget));
  }
  // There are many such questions, and an open one only leaves a rule in the list.
  constexpr double brief_effort = 0.25;
  search.effort = program.relays.empty() ? 1 : brief_effort;
  search.planned_work = search.effort * default_work(program);
  const std::vector plain{round_root, follow_narrow_beam, find_any_branch};
  const std::vector with_relays{relax_relays,           find_any_path,          merge_paths,
                                dive_for_a_first_point, branch_on_linear_model, search_relay_tree};
  for (const auto heuristic : program.relays.empty() ? plain : with_relays) {
    search.work_limit = budget.spent() + search.planned_work;
    if (!search.incumbent.found() && !search.is_infeasible()) heuristic(search);
  }
  return search.is_infeasible();
}

std::vector<int> smallest_conflict(int count,
                                   const std::function<bool(const std::vector<int>&)>& conflict) {
  std::vector<int> kept(count);
  std::iota(kept.begin(), kept.end(), 0);
  // Ever shorter runs are tried for removal, so few tests are needed if few constraints conflict.
  for (int run = count; run > 1;) {
    run = (run + 1) / 2;
    for (int first = 0; first < length(kept);) {
      std::vector<int> rest = kept;
      rest.erase(rest.begin() + first, rest.begin() + std::min(first + run, length(kept)));
      if (!rest.empty() && conflict(rest)) {
        kept = std::move(rest);
      } else {
        first += run;
      }
    }
  }
  return kept;
}

}  // namespace orcon::mpoc
