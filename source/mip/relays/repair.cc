#include <algorithm>

#include "mip/relays/path_beam.h"
#include "mip/relays/relay_search.h"

namespace orcon::mip {
namespace {

constexpr int repair_width = 512;
/// The steps that are decided anew on either side of a breach, at first. They must also hold a run
/// and a pause of each relay.
constexpr int least_window = 12;
/// More breaches than this are better left to a new search.
constexpr int most_tries = 24;

}  // namespace

void repair_path(Search& search, const Vector& x) {
  const DisjunctiveQp& program = search.program;
  const Domains domains(program);
  if (!domains.are_finite()) return;
  search.solve_root();
  if (!search.root.found()) return;
  Lattice lattice(program, domains, expand(program, domains, search.root, search.budget));
  const int steps = program.stages() - 1;
  int first_reach = least_window;
  for (const Relay& relay : program.relays)
    first_reach = std::max(first_reach, relay.longest(true) + relay.longest(false));

  // For each step, the reach of the window that it is in.
  std::vector<int> reaches(steps, 0);
  for (int tries = 0; tries < most_tries && !search.budget.overdue(); ++tries) {
    for (int step = 0; step < steps; ++step) {
      for (const Relay& relay : program.relays) {
        const int variable = step * lattice.width() + relay.variable;
        std::vector<Range> ranges = domains.ranges_of(variable);
        const auto differs = [&](const Range& range) {
          return range.lower != relay.nearest_level(x[variable]).lower;
        };
        if (reaches[step] == 0)
          ranges.erase(std::remove_if(ranges.begin(), ranges.end(), differs), ranges.end());
        lattice.stages[step].turns[relay.variable].ranges = std::move(ranges);
      }
    }
    const BeamResult result = follow_paths(
        lattice, repair_width, Paths::Limits::firm, infinity,
        [&] { return search.budget.overdue(); }, search.budget);
    for (const Vector& point : result.points) {
      if (search.attempt_near(point).found()) return;
    }
    const int breach = std::min(result.last_stage, steps - 1);
    const int reach = std::max(first_reach, 2 * reaches[breach]);
    if (reaches[breach] >= steps) return;
    for (int step = std::max(breach - reach, 0); step < std::min(breach + reach, steps); ++step)
      reaches[step] = std::max(reaches[step], reach);
  }
}

}  // namespace orcon::mip
