#include "search/careful_tree.h"

#include <algorithm>

#include "convex/dual_solver.h"
#include "convex/kkt_dual.h"
#include "core/decisions.h"

namespace orcon {
namespace {

class CarefulTree {
 public:
  CarefulTree(const ChoiceProgram& program, const SearchSettings& settings, Budget& budget)
      : program_(program), settings_(settings), budget_(budget), decisions_(program.logic()) {}

  SearchState run(const Incumbent& incumbent) {
    state_ = {incumbent, infinity, 0};
    visit({}, {}, -infinity);
    return state_;
  }

 private:
  void close(double bound) { state_.lower_bound = std::min(state_.lower_bound, bound); }

  [[nodiscard]] bool is_hopeless(double bound) const {
    const double best = state_.incumbent.value;
    return best < infinity && bound >= best - settings_.gap.at(best);
  }

  void visit(const Pick& sides, const BranchPoint& parent, double bound) {
    if (is_hopeless(bound) || budget_.spent() > settings_.work_limit || budget_.stopped())
      return close(bound);
    ++state_.nodes;
    const BranchPoint point = program_.solve({sides}, parent, budget_);
    if (!point.found())
      return close(program_.is_refuted(point) || contradict(program_, sides, budget_) ? infinity
                                                                                      : bound);
    bound = std::max(bound, program_.bound_from(point));
    const Vector violations = program_.form().violations(point.x);
    const int option = decisions_.most_violated(violations.array() - held_to_rounding);
    if (option < 0) {
      if (point.value < state_.incumbent.value) {
        state_.incumbent = {point.value, nearest_branch(program_.choices(), violations),
                            program_.active_sides(point)};
      }
      return close(bound);
    }
    const int depth = length(decisions_.path());
    for (const int decision : {option, Decisions::without(option)}) {
      Pick more = sides;
      decisions_.make(decision, [&](int side) { more.push_back(side); });
      visit(more, point, bound);
      decisions_.undo_to(depth);
    }
  }

  const ChoiceProgram& program_;
  const SearchSettings& settings_;
  Budget& budget_;
  Decisions decisions_;
  SearchState state_;
};

}  // namespace

bool contradict(const ChoiceProgram& program, const Pick& sides, Budget& budget) {
  const ChoiceProgram nearest = program.nearest_to_zero();
  KktDual dual(nearest.form(), {}, budget);
  DualSolver solver(dual, budget);
  for (const int side : sides_on(nearest.logic(), {sides})) solver.enforce(side);
  return solver.solve() == DualSolver::Outcome::infeasible &&
         dual.is_refuted_by(solver.certificate());
}

SearchState search_carefully(const ChoiceProgram& program, const Incumbent& incumbent,
                             const SearchSettings& settings, Budget& budget) {
  return CarefulTree(program, settings, budget).run(incumbent);
}

}  // namespace orcon
