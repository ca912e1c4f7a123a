#include "mip/heuristics/sum_up.h"

#include <algorithm>

namespace orcon::mip {
namespace {

/// Moves the variable that a side bounds, if any, to where it holds.
void obey(const StandardForm& form, int side, Vector& x) {
  const int variable = form.bounded_by(side);
  if (variable < 0) return;
  const double sign = form.inequalities.coeff(side, variable);
  x[variable] = std::min(sign * x[variable], form.limits[side]) / sign;
}

}  // namespace

Branch sum_up_branch(const DisjunctiveQp& program, const Vector& x, int block) {
  const StandardForm& form = program.form();
  const int width = program.stage_width();
  const auto columns = [&](auto& values, int first, int last) {
    return values.segment(first * width, (last - first) * width).reshaped(width, last - first);
  };
  Vector rounded = form.hessian->extended(x);
  Vector violations = Vector::Zero(form.limits.size());
  Vector carried = Vector::Zero(width);
  Branch branch;
  auto enforced = program.logic().enforced.begin();
  for (int first = 0; first < program.stages(); first += block) {
    const int last = std::min(first + block, program.stages());
    carried += columns(x, first, last).rowwise().sum();
    // A disjunction may reach back to the stage before its own.
    columns(rounded, std::max(first - 1, 0), last).colwise() = carried / (last - first);
    const int first_disjunction = length(branch);
    for (int k = first_disjunction; k < program.first_disjunction(last); ++k) {
      for (const int side : sides_in(program.disjunctions()[k]))
        violations[side] = form.inequalities.row(side).dot(rounded) - form.limits[side];
      branch.push_back(nearest_pick(program.disjunctions()[k], violations));
    }
    for (; enforced != program.logic().enforced.end() &&
           program.set().stage_of(program.set().sides[*enforced].direction) < last;
         ++enforced)
      obey(form, *enforced, rounded);
    for (int k = first_disjunction; k < length(branch); ++k) {
      for (const int side : branch[k]) obey(form, side, rounded);
    }
    carried -= columns(rounded, first, last).rowwise().sum();
  }
  return branch;
}

}  // namespace orcon::mip
