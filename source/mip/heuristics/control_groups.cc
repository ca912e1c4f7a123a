// With many controls, a beam through a window of them all seldom beats what is there. Here a few
// that interact are searched anew over the whole horizon, while the others keep their values.

#include <algorithm>

#include "mip/couplings.h"
#include "mip/heuristics.h"
#include "mip/patience.h"
#include "mip/presolve/restriction.h"

namespace orcon::mip {
namespace {

/// The windows do well up to about twice this many controls.
constexpr int controls_in_a_group = 6;
/// The Hessian of more variables would take over 100 MB.
constexpr int most_grouped_variables = 3500;
/// Of the default work of a group on its own.
constexpr double share_for_a_group = 0.05;

/// The columns of a Hessian, each computed once. It refers to the program and the budget.
class HessianColumns {
 public:
  HessianColumns(const DisjunctiveQp& program, Budget& budget)
      : hessian_(*program.form().hessian), budget_(budget), columns_(hessian_.diagonal().size()) {}

  Matrix operator()(const std::vector<int>& variables) {
    const int count = length(columns_);
    Matrix all(count, variables.size());
    for (int k = 0; k < length(variables); ++k) {
      Vector& column = columns_[variables[k]];
      if (column.size() == 0) {
        column = hessian_.times(Vector::Unit(count, variables[k]));
        budget_.spend(300.0 * count);
      }
      all.col(k) = column;
    }
    return all;
  }

 private:
  const Hessian& hessian_;
  Budget& budget_;
  std::vector<Vector> columns_;
};

}  // namespace

void search_control_groups(Search& search) {
  const DisjunctiveQp& program = search.program;
  const StandardForm& form = program.form();
  const int width = program.stage_width();
  if (!program.is_in_time() || !search.incumbent.found() || program.has_wide_rows() ||
      width <= 2 * controls_in_a_group || length(form.linear) > most_grouped_variables)
    return;
  HessianColumns columns(program, search.budget);
  std::vector<int> middle(width);
  for (int control = 0; control < width; ++control)
    middle[control] = program.stages() / 2 * width + control;
  const Couplings couplings(columns(middle).transpose().sparseView(), width,
                            [&](int variable) { return variable % width; });
  Dice dice(search.seed());
  Patience patience(search);
  patience.expects_gains();
  BranchPoint point = search.incumbent;
  // An exact solve of the whole costs as much as several groups.
  const int round = width / controls_in_a_group;
  for (int tried = 1; (void)patience.notes(search.incumbent.value), patience.lasts(); ++tried) {
    std::vector<int> group = couplings.group_around(dice.draw(Vector::Ones(width)),
                                                    controls_in_a_group, Vector::Ones(width), dice);
    std::sort(group.begin(), group.end());
    std::vector<int> variables;
    for (int stage = 0; stage < program.stages(); ++stage) {
      for (const int control : group) variables.push_back(stage * width + control);
    }
    const DisjunctiveQp part = in_variables(program, variables, point.x, columns(variables));
    Search inner = search.nested(part);
    inner.start_at(inner.attempt_near(point.x(variables)));
    run_heuristics(thorough_heuristics(part), inner, share_for_a_group * default_work(part));
    if (inner.incumbent.found()) point.x(variables) = inner.incumbent.x;
    if (tried % round != 0 && patience.lasts()) continue;
    search.attempt_near(point.x);
    point = search.incumbent;
  }
}

}  // namespace orcon::mip
