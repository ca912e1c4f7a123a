#include <utility>

#include "mip/heuristics.h"
#include "mip/heuristics/sum_up.h"

namespace orcon::mip {

void round_root(Search& search) {
  // Without time, the tree's own root does this, and copes with a problem that is unbounded there.
  if (!search.program.is_in_time()) return;
  // On a grid this fine, quick switching cannot pay, so nothing built from the root beats the
  // guide.
  constexpr double smooth = 0.8;
  if (search.only_refines() && search.spread().smoothness > smooth) return;
  search.solve_root();
  if (!search.root.found()) return;
  search.start_at(search.attempt_near(search.root.x));
  if (!search.program.has_wide_rows()) return;
  // Longer blocks switch less, which rates and rules at all times may need. They are tried while
  // that gains.
  double last_value = infinity;
  for (int block = 1;
       2 * block < search.program.stages() && !search.is_closed() && !search.budget.overdue();
       block *= 2) {
    BranchPoint point = search.attempt(sum_up_branch(search.program, search.root.x, block), {});
    if (std::exchange(last_value, point.value) < point.value) return;
    search.start_at(std::move(point));
  }
}

}  // namespace orcon::mip
