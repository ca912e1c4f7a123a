#include <algorithm>
#include <array>
#include <set>
#include <utility>

#include "mip/heuristics.h"
#include "qp/kkt_dual.h"

namespace orcon::mip {
namespace {

/// Places where a better branch is likely.
struct Neighbourhoods {
  /// Groups of disjunctions that are worth deciding anew, one group at a time.
  std::vector<std::vector<int>> groups;
  /// Active sides far from those, which may be taken as equalities meanwhile.
  std::vector<int> held;
};

int stage_of(const DisjunctiveQp& program, int side) {
  return program.set().stage_of(program.set().sides[side].direction);
}

/// The stages after which the set of active rows changes.
std::vector<int> ends_of_runs(const DisjunctiveQp& program, const std::vector<int>& active) {
  const int stages = program.stages();
  std::vector<std::set<std::pair<int, bool>>> patterns(stages);
  for (const int row : program.form().local_among(active)) {
    for (RowMatrix::InnerIterator it(program.form().inequalities, row); it; ++it) {
      patterns[stage_of(program, row)].emplace(it.index() % program.stage_width(), it.value() > 0);
    }
  }
  std::vector<int> ends;
  for (int stage = 0; stage + 1 < stages; ++stage) {
    if (patterns[stage] != patterns[stage + 1]) ends.push_back(stage);
  }
  return ends;
}

std::vector<Neighbourhoods> around_ends_of_runs(const DisjunctiveQp& program,
                                                const std::vector<int>& active) {
  constexpr int reach = 6;
  constexpr int ends_per_batch = 24;
  const int stages = program.stages();
  const std::vector<int> ends = ends_of_runs(program, active);

  std::vector<Neighbourhoods> batches;
  for (int first = 0; first < length(ends); first += ends_per_batch) {
    Neighbourhoods& batch = batches.emplace_back();
    std::vector<bool> is_free(stages, false);
    int next_stage = 0;
    for (int k = first; k < std::min(first + ends_per_batch, length(ends)); ++k) {
      // Ends that lie close together often pay only if they move together.
      if (k == first || ends[k] - ends[k - 1] > 4 * reach) batch.groups.emplace_back();
      std::vector<int>& group = batch.groups.back();
      for (next_stage = std::max(next_stage, ends[k] + 1 - reach);
           next_stage <= std::min(ends[k] + reach, stages - 1); ++next_stage) {
        for (int disjunction = program.first_disjunction(next_stage);
             disjunction < program.first_disjunction(next_stage + 1); ++disjunction)
          group.push_back(disjunction);
      }
      std::fill(is_free.begin() + std::max(ends[k] - 2 * reach, 0),
                is_free.begin() + std::min(ends[k] + 2 * reach + 1, stages), true);
    }
    std::copy_if(active.begin(), active.end(), std::back_inserter(batch.held),
                 [&](int row) { return !is_free[stage_of(program, row)]; });
  }
  return batches;
}

/// The disjunctions that look cheapest to flip, from their first alternative and to it, which
/// allows swaps.
Neighbourhoods cheapest_flips(const DisjunctiveQp& program, const BranchPoint& point) {
  constexpr int disjunctions_per_way = 12;
  const StandardForm& form = program.form();
  const Vector violations = form.violations(point.x);
  const Vector multipliers = program.side_multipliers(point);
  const Vector& curvature = form.hessian->diagonal();
  const Vector compliance = (curvature.array() > 0).select(curvature.cwiseInverse(), 1);
  const auto coupling = [&](int a, int b) {
    return form.inequalities.row(a)
        .cwiseProduct(form.inequalities.row(b))
        .dot(compliance.transpose());
  };
  // The change of the objective if the Hessian were diagonal and the disjunction were alone.
  const auto flip_cost = [&](const Pick& pick, const Alternative& other) {
    double cost = 0;
    for (const int own : pick) cost -= multipliers[own] * multipliers[own] * coupling(own, own);
    for (const int side : other.sides) {
      double distance = violations[side];
      for (const int own : pick) distance += multipliers[own] * coupling(own, side);
      cost += std::pow(std::max(distance, 0.0), 2) / std::max(coupling(side, side), 1e-300);
    }
    return cost;
  };
  std::array<std::vector<std::pair<double, int>>, 2> costs;
  for (int disjunction = 0; disjunction < length(point.branch); ++disjunction) {
    const Pick& pick = point.branch[disjunction];
    const auto is_picked = [&](const Alternative& alternative) {
      return united(alternative.sides, pick) == pick;
    };
    const std::vector<Alternative>& alternatives = program.disjunctions()[disjunction].alternatives;
    double cost = infinity;
    for (const Alternative& other : alternatives) {
      if (!is_picked(other)) cost = std::min(cost, flip_cost(pick, other));
    }
    costs.at(is_picked(alternatives[0]) ? 0 : 1).emplace_back(cost, disjunction);
  }
  Neighbourhoods result{{{}}, {}};
  std::set<int> free_rows;
  for (auto& list : costs) {
    std::sort(list.begin(), list.end());
    for (int k = 0; k < std::min(disjunctions_per_way, length(list)); ++k) {
      result.groups[0].push_back(list[k].second);
      free_rows.insert(point.branch[list[k].second].begin(), point.branch[list[k].second].end());
    }
  }
  // Of many active rows, those that are least likely to let go are held.
  constexpr int rows_left_free = 200;
  std::vector<int> active = program.active_sides(point);
  std::stable_sort(active.begin(), active.end(),
                   [&](int a, int b) { return multipliers[a] < multipliers[b]; });
  for (int k = rows_left_free; k < length(active); ++k) {
    if (free_rows.count(active[k]) == 0) result.held.push_back(active[k]);
  }
  return result;
}

/// Searches each group's branches in turn, and tells whether that gave a better point.
bool visit(Search& search, const Neighbourhoods& batch) {
  constexpr int nodes_per_group = 1000;
  const DisjunctiveQp& program = search.program;
  SearchSettings settings;
  settings.gap = {1e-8, program.noise()};
  settings.node_limit = nodes_per_group;
  settings.work_limit = search.work_limit;
  settings.use_hull = !program.is_in_time();
  settings.use_decomposition = false;

  KktDual model(program.form(), program.form().local_among(batch.held), search.budget);
  if (!model.convex() || !model.consistent()) return false;
  const double before = search.incumbent.value;
  Branch branch = search.incumbent.branch;
  Incumbent best{before, {}, {}};
  for (const std::vector<int>& group : batch.groups) {
    if (search.is_spent()) break;
    Logic logic;
    Branch others = branch;
    for (const int disjunction : group) {
      logic.disjunctions.push_back(program.disjunctions()[disjunction]);
      others[disjunction].clear();
    }
    logic.enforced = sides_on(program.logic(), others);
    const Incumbent winner =
        search_globally(model, logic, {best.value, {}, {}}, settings, Team(), search.budget)
            .incumbent;
    if (!(winner.value < best.value)) continue;
    for (int k = 0; winner.branch && k < length(group); ++k) branch[group[k]] = (*winner.branch)[k];
    best = {winner.value, branch, united(batch.held, winner.active)};
  }
  search.attempt(best);
  return search.incumbent.value < before;
}

/// `find` lists the batches at the best point.
template <typename Find>
void visit_neighbours(Search& search, const Find& find) {
  const DisjunctiveQp& program = search.program;
  for (bool improved = search.incumbent.found() && !program.disjunctions().empty();
       improved && !search.is_unbounded() && !search.is_spent();) {
    const std::vector<Neighbourhoods> batches = find();
    // After a gain, the later batches belong to the old point.
    improved = std::any_of(batches.begin(), batches.end(), [&](const Neighbourhoods& batch) {
      return !search.is_spent() && visit(search, batch);
    });
  }
}

}  // namespace

void move_run_ends(Search& search) {
  const DisjunctiveQp& program = search.program;
  if (!program.is_in_time()) return;
  visit_neighbours(
      search, [&] { return around_ends_of_runs(program, program.active_sides(search.incumbent)); });
}

void flip_disjunctions(Search& search) {
  if (search.program.is_in_time()) return;
  visit_neighbours(search,
                   [&] { return std::vector{cheapest_flips(search.program, search.incumbent)}; });
}

}  // namespace orcon::mip
