// Tries the last alternative of each disjunction.
#include "mip/heuristics.h"

namespace orcon::mip {

void try_last_alternatives(Search& search) {
  if (!search.incumbent.found()) return;
  const std::vector<Disjunction>& disjunctions = search.program.disjunctions();
  for (int k = 0; k < length(disjunctions) && !search.is_spent(); ++k) {
    const Alternative& last = disjunctions[k].alternatives.back();
    if (disjunctions[k].needed > 1 || !last.disjunctions.empty()) continue;
    Branch branch = search.incumbent.branch;
    branch[k] = last.sides;
    search.attempt(branch, search.incumbent);
  }
}

}  // namespace orcon::mip
