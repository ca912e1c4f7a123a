// The steps that hold what was found in double precision against rational arithmetic.

#include <cmath>

#include "mip/exact/exact_tree.h"
#include "mpoc/solve/steps.h"

namespace orcon::mpoc {
namespace {

/// About a second of work, for a problem that is small or in doubt. Most need a millisecond.
constexpr double routine_work = 2e9;
/// For a proof that double precision could not finish.
constexpr double proof_work = 1e11;
/// Up to this many variables and rows, an exact search is about as quick as reading the problem.
constexpr int small_problem = 60;
/// A gap that is so much wider than rounding means another minimum, not a rougher one.
constexpr double other_minimum = 1e-3;

/// Whether the point at hand is far better than any exact one, and breaks a rule by no more than
/// the rounding of its numbers. Rows that were meant to coincide then miss each other.
bool gains_by_rounding(Solving& solving, const ExactProgram& program, const ExactResult& exact) {
  if (!program.rows_are_rounded || solving.finding != Finding::branch_minimum ||
      solving.exact_objective || exact.verdict == ExactResult::Verdict::unbounded)
    return false;
  const double own = solving.instance.problem().objective(solving.result.x);
  const double noise = solving.program().noise() * solving.scaled.units().objective;
  return exact.objective - own > other_minimum * std::abs(own) + noise &&
         holds_to_rounding(program, solving.formulation().visible(solving.result.x));
}

bool is_doubtful(const Solving& solving) { return solving.is_in_doubt || solving.is_nearly_flat(); }

/// Between nearly parallel rows, a tolerated violation may reach points that are far from feasible.
bool passes_a_limit(const Solving& solving) {
  const auto program = exact_form_of(solving.formulation(), routine_work);
  return program && !holds_to_rounding(*program, solving.formulation().visible(solving.result.x));
}

void adopt(Solving& solving, const ExactProgram& program, const ExactResult& exact) {
  using Verdict = ExactResult::Verdict;
  const bool has_sound_point = solving.finding == Finding::branch_minimum && !solving.is_in_doubt;
  solving.is_decided_exactly = exact.verdict != Verdict::open;
  if (exact.verdict == Verdict::infeasible || exact.verdict == Verdict::unbounded) {
    solving.finding =
        exact.verdict == Verdict::infeasible ? Finding::infeasible : Finding::unbounded;
    solving.result.lower_bound.reset();
    return;
  }
  const bool proves = solving.options.prove_global;
  if (exact.objective < solving.result.lower_bound.value_or(-infinity)) {
    // The point refutes the bound that double precision gave.
    const double error = *solving.result.lower_bound - exact.objective;
    solving.result.lower_bound = exact.objective;
    solving.result.closure = Closure::open;
    if (error > solving.options.relative_gap * std::abs(exact.objective)) {
      solving.result.lower_bound.reset();
      solving.finding = Finding::nothing;
    }
  }
  if (exact.lower_bound > solving.result.lower_bound.value_or(-infinity))
    solving.result.lower_bound = exact.lower_bound;
  if (exact.x.size() == 0) return;
  if (exact.verdict == Verdict::open &&
      (solving.finding == Finding::optimal || solving.finding == Finding::unbounded ||
       (has_sound_point && solving.objective() <= exact.objective)))
    return;
  solving.move_to(exact.x);
  solving.exact_objective = program.knows_objective
                                ? exact.objective
                                : solving.instance.problem().objective(solving.result.x);
  solving.finding =
      proves && solving.is_decided_exactly ? Finding::optimal : Finding::branch_minimum;
  if (!solving.is_decided_exactly) return;
  solving.result.lower_bound = exact.lower_bound;
  solving.result.closure =
      solving.instance.problem().structure().pairs.empty() ? Closure::convex : Closure::closed;
}

/// All members of the team call this together, also those with no work.
void search_exactly(Solving& solving, double work) {
  const Stopwatch clock;
  const std::shared_ptr<const ExactProgram> program = exact_form_of(solving.formulation(), work);
  ExactResult exact;
  if (program) {
    exact = solve_exactly(*program, solving.formulation().visible(solving.result.x), work,
                          solving.budget);
  }
  // A stop may have caught the members at different places.
  const bool may_differ = solving.team.size() > 1 && solving.team.any(solving.budget.stopped());
  if (!program || may_differ || gains_by_rounding(solving, *program, exact)) return;
  adopt(solving, *program, exact);
  if (!solving.options.prove_global || !solving.is_decided_exactly) return;
  Result& result = solving.result;
  result.prove_seconds += clock.seconds();
  result.proof.push_back({exact.nodes + (result.proof.empty() ? 0 : result.proof.back().nodes),
                          exact.lower_bound, exact.objective, result.prove_seconds});
  if (solving.monitor.proof) solving.monitor.proof(result.proof.back());
}

}  // namespace

void check_exactly(Solving& solving) {
  if (!solving.is_convex || !solving.formulation().is_stated_in_full()) return;
  const Structure& structure = solving.scaled.structure();
  const bool is_small = structure.variable_count() + structure.row_count() <= small_problem;
  // A comparison of methods must keep each method's own point.
  const bool is_wanted = solving.finding != Finding::branch_minimum ||
                         (solving.scope == Scope::thorough && (is_small || is_doubtful(solving)));
  search_exactly(solving, is_wanted ? routine_work * solving.options.effort : 0);
}

void prove_exactly(Solving& solving) {
  if (!solving.options.prove_global || !solving.formulation().is_stated_in_full() ||
      solving.is_decided_exactly)
    return;
  const bool is_sound =
      solving.finding == Finding::infeasible ||
      (solving.finding == Finding::optimal && !is_doubtful(solving) && !passes_a_limit(solving));
  const double work = solving.finding == Finding::optimal ? routine_work : proof_work;
  search_exactly(solving, is_sound ? 0 : work * solving.options.effort);
}

}  // namespace orcon::mpoc
