#include "ocp/conflicts.h"

#include <algorithm>

#include "mpoc/feasibility.h"
#include "mpoc/judge.h"
#include "mpoc/problems/algebraic.h"
#include "mpoc/solve/conflict.h"
#include "mpoc/solve/driver.h"
#include "ocp/rules/relays.h"

namespace orcon::ocp {
namespace {

/// Some seconds.
constexpr double most_work = 2e10;
constexpr int most_algebraic_tests = 300;

/// The least number up to `last` that passes, where `last` itself does.
int first_passing(int last, const std::function<bool(int)>& passes) {
  for (int failing = -1; failing + 1 < last;) {
    const int middle = failing + (last - failing) / 2;
    (passes(middle) ? last : failing) = middle;
  }
  return last;
}

}  // namespace

std::vector<Conflicting> find_conflict(const ControlProgram& program,
                                       const std::function<bool()>& stop) {
  const GridConstraints& constraints = *program.constraints;
  const TimeGrid& grid = constraints.grid();
  std::vector<Text> texts = constraints.set().statement_texts;
  for (Text& text : relay_rule_texts(constraints.scenario())) texts.push_back(std::move(text));
  const int count = length(texts);
  // The levels and the rules of relays count throughout.
  const int listed = constraints.set().listed;
  Budget budget(stop);
  const bool may_branch = !is_contradictory(*program.formulation(), false, budget);
  const GridConstraints stated = constraints.eased({});
  const auto contradict = [&](std::vector<Stretch> stretches) {
    if (budget.stopped() || budget.spent() > most_work) return false;
    ControlProgram part = program;
    part.constraints = std::make_shared<GridConstraints>(stated.within(std::move(stretches)));
    return is_contradictory(*part.formulation(), may_branch, budget);
  };
  const auto only = [&](const std::vector<int>& statements, double end) {
    std::vector<Stretch> stretches(count, {infinity, 0});
    for (const int statement : statements)
      stretches[statement] = {0, statement < listed ? end : infinity};
    return stretches;
  };
  const std::vector<int> kept = smallest_conflict(
      count, [&](const std::vector<int>& some) { return contradict(only(some, grid.steps)); });

  // The earliest conflict, with each statement's times narrowed from both sides.
  const int end = first_passing(grid.steps, [&](int node) { return contradict(only(kept, node)); });
  std::vector<Stretch> stretches = only(kept, end);
  std::vector<Conflicting> found;
  for (const int statement : kept) {
    if (statement >= listed) {
      // A free duration is constant, and within its range.
      const bool is_known =
          !found.empty() && found.back().statement.value == texts[statement].value;
      if (!texts[statement].value.empty() && !is_known)
        found.push_back({texts[statement], std::nullopt});
      continue;
    }
    const auto narrowed = [&](int first, int last) {
      std::vector<Stretch> trial = stretches;
      trial[statement] = {1.0 * first, 1.0 * last};
      return trial;
    };
    const int first =
        end - first_passing(end, [&](int back) { return contradict(narrowed(end - back, end)); });
    const int last = first + first_passing(end - first, [&](int more) {
                       return contradict(narrowed(first, first + more));
                     });
    stretches = narrowed(first, last);
    found.push_back({texts[statement], {{grid.time(first), grid.time(last)}}});
    const RowUses uses = constraints.rows().uses(constraints.set().rule.parts[statement]);
    if (uses.rate)
      found.back().times = {
          {grid.time(std::min(first, grid.steps - 1)), grid.time(std::min(last + 1, grid.steps))}};
    if (uses.horizon && first == grid.steps) found.back().times.reset();
  }
  return found;
}

std::vector<Conflicting> find_conflict(const Text& list, const std::vector<std::string>& names,
                                       const Definitions& definitions,
                                       const std::function<bool()>& stop) {
  const std::vector<Text> statements =
      parse_constraints(list, names, Language::algebraic, definitions).statement_texts;
  std::string distance = "0";
  for (const std::string& name : names) distance += " + " + name + "^2";
  Monitor silent;
  silent.stop = stop;
  int tests = 0;
  const auto contradict = [&](const std::vector<int>& some) {
    if (stop() || ++tests > most_algebraic_tests) return false;
    std::string text;
    for (const int statement : some) text += statements[statement].value + ";";
    const Instance instance =
        make_algebraic(names, {distance, list.place}, {text, list.place}, definitions);
    // Nonlinear constraints are only ever shown to conflict by their bounds.
    const Structure& structure = instance.problem().structure();
    if (!structure.quadratic) return has_contradictory_limits(structure);
    return solve(instance, {}, {}, silent, Team()).status == Status::infeasible;
  };
  std::vector<Conflicting> found;
  for (const int statement : smallest_conflict(length(statements), contradict))
    found.push_back({statements[statement], std::nullopt});
  return found;
}

}  // namespace orcon::ocp
