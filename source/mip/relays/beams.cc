#include <algorithm>
#include <cmath>

#include "mip/patience.h"
#include "mip/presolve/restriction.h"
#include "mip/relays/partial_sums.h"
#include "mip/relays/path_beam.h"
#include "mip/relays/relay_search.h"

namespace orcon::mip {
namespace {

constexpr int first_width = 16;
constexpr double beam_growth = 8;
/// The paths of a wider beam would take more than some hundred megabytes.
constexpr double most_path_bytes = 5e7;

/// Whether the relays' rules contradict the limits and disjunctions that need no temperatures.
bool rules_conflict(const DisjunctiveQp& program, Budget& budget) {
  // Enough for the states of two or three relays.
  constexpr int width = 4096;
  const DisjunctiveQp rules = rules_alone(program);
  if (rules.set().contradictory) return true;
  const Domains domains(rules);
  const Lattice lattice(rules, domains, expand(rules, domains, {}, budget));
  for (const int own : {first_width, width}) {
    const BeamResult result = follow_paths(
        lattice, own, Paths::Limits::firm, infinity, [&] { return budget.stopped(); }, budget);
    if (result.least_score == infinity || !result.points.empty()) return result.points.empty();
  }
  return false;
}

/// False if a wider beam is of no use.
bool follow_once(Search& search, const Lattice& lattice, int width) {
  const auto stop = [&] {
    return search.incumbent.found() ? search.budget.stopped() : search.budget.overdue();
  };
  if (!lattice.is_exact) {
    bool was_full = false;
    for (const auto limits : {Paths::Limits::elastic, Paths::Limits::firm}) {
      const BeamResult result = follow_paths(lattice, width, limits, infinity, stop, search.budget);
      for (const Vector& x : result.points) {
        if (!stop()) search.start_at(search.attempt_near(x));
      }
      if (!search.incumbent.found() && !result.points.empty()) search.miss(result.points[0]);
      was_full = was_full || result.was_full;
      if (!search.program.has_wide_rows()) break;
    }
    return was_full;
  }
  const double cutoff = search.incumbent.value - search.program.noise();
  const BeamResult result =
      follow_paths(lattice, width, Paths::Limits::firm, cutoff, stop, search.budget);
  for (const Vector& x : result.points) {
    if (search.attempt_near(x).found()) break;
  }
  if (lattice.has_all_paths())
    search.lower_bound = std::max(search.lower_bound, result.least_score - lattice.error);
  return result.was_full;
}

/// On a fine grid, a beam fills up with paths that differ by a step at each switch. So some beams
/// switch only at a few places within the least times.
int coarse_stride(const DisjunctiveQp& program) {
  constexpr int places_per_run = 4;
  int shortest = program.stages();
  for (const Relay& relay : program.relays)
    shortest = std::min(shortest, std::max(relay.longest(true), relay.longest(false)));
  return std::max(shortest / places_per_run, 1);
}

/// Until the work is done, or with `any_will_do` until there is a feasible point.
void widen_beams(Search& search, const Lattice& lattice, double work, bool any_will_do) {
  const double widest = most_path_bytes / Paths(lattice).footprint();
  const double begin = search.budget.spent();
  for (double width = first_width;
       !search.is_closed() && !(any_will_do && search.incumbent.found());) {
    const double before = search.budget.spent();
    if (!follow_once(search, lattice, static_cast<int>(width))) return;
    const double left = begin + work - search.budget.spent();
    const double affordable = std::min(width * left / (search.budget.spent() - before), widest);
    if (affordable < 1.5 * width) return;
    // The last beam takes all the work that is left.
    width = affordable < 3 * beam_growth * width ? affordable : beam_growth * width;
  }
}

bool has_budgets(const DisjunctiveQp& program) {
  for (int direction = 0; direction < program.set().directions.rows(); ++direction) {
    if (is_budget(program, direction)) return true;
  }
  return false;
}

void follow_beams(Search& search, bool any_will_do) {
  const Domains domains(search.program);
  const Expansion expansion = expand(search.program, domains, search.root, search.budget);
  Lattice lattice(search.program, domains, expansion);
  // The rest is for the later heuristics.
  const double share = !lattice.is_exact ? 0.4 : (suits_annealing(search.program) ? 0.8 : 1);
  double work = (any_will_do ? 1 : share) * (search.work_limit - search.budget.spent());
  if (const int stride = coarse_stride(search.program); stride > 1) {
    work /= 2;
    lattice.stride = stride;
    widen_beams(search, lattice, work, any_will_do);
    lattice.stride = 1;
  }
  widen_beams(search, lattice, work, any_will_do);
  if (any_will_do && !search.incumbent.found() && search.root.found() &&
      has_budgets(search.program))
    widen_beams(search, {search.program, domains, expansion, Lattice::Budgets::paced}, work,
                any_will_do);
}

}  // namespace

void relax_relays(Search& search) {
  search.solve_root();
  if (!search.incumbent.found() && !search.is_infeasible() &&
      rules_conflict(search.program, search.budget))
    search.lower_bound = infinity;
}

void follow_path_beams(Search& search) {
  search.solve_root();
  follow_beams(search, false);
}

void follow_centred_beams(Search& search) {
  const std::vector<Relay>& relays = search.program.relays;
  const auto is_limited = [](const Relay& relay) { return relay.most_switches.has_value(); };
  // A beam cannot foresee that it will run out of switches, so several prices for them are tried.
  const std::vector<double> start_costs = std::any_of(relays.begin(), relays.end(), is_limited)
                                              ? std::vector{0.0, 1.0, 4.0, 16.0}
                                              : std::vector{0.0};
  for (const double start_cost : start_costs) {
    const std::optional<DisjunctiveQp> program =
        search.incumbent.found() ? std::nullopt : centred(search.program, start_cost);
    if (!program) return;
    Search inner = search.nested(*program);
    inner.solve_root();
    inner.work_limit =
        search.budget.spent() + hunting_work(search) / 2 / std::sqrt(length(start_costs));
    find_any_path(inner);
    if (inner.incumbent.found()) search.start_at(search.attempt_near(inner.incumbent.x));
    search.has_rough_point = search.incumbent.found();
    if (inner.near_miss.size() > 0) search.miss(inner.near_miss);
  }
}

void find_any_path(Search& search) { follow_beams(search, true); }

}  // namespace orcon::mip
