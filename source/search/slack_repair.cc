#include "search/slack_repair.h"

#include <algorithm>

namespace orcon {

std::vector<Slack> find_slacks(const StandardForm& form) {
  const Vector other_uses =
      form.hessian.diagonal().cwiseAbs() + form.linear.cwiseAbs() +
      form.equalities.cwiseAbs().transpose() * Vector::Ones(form.targets.size());
  std::vector<Slack> slacks;
  if (other_uses.all()) return slacks;
  const SparseMatrix columns = form.inequalities;
  for (int variable = length(other_uses) - 1; variable >= 0; --variable) {
    if (other_uses[variable] != 0) continue;
    Slack& slack = slacks.emplace_back();
    for (SparseMatrix::InnerIterator it(columns, variable); it; ++it) {
      if (it.value() != 0) slack.emplace_back(it.index(), it.value());
    }
  }
  return slacks;
}

SlackRepair::SlackRepair(const Logic& logic, int row_count) : logic_(logic) {
  if (logic.slacks.empty()) return;
  partners_.resize(row_count);
  coefficients_ = Vector::Zero(row_count);
  for (const auto& [first, second] : logic.pairs) {
    partners_[first].push_back(second);
    partners_[second].push_back(first);
  }
}

const Vector& SlackRepair::operator()(const DualSolver& solver) {
  if (logic_.slacks.empty()) return solver.violations();
  violations_ = solver.violations();
  for (const Slack& slack : logic_.slacks) {
    for (const auto& [row, coefficient] : slack) coefficients_[row] = coefficient;
    const double shift = best_shift(slack, solver);
    for (const auto& [row, coefficient] : slack) {
      violations_[row] += shift * coefficient;
      coefficients_[row] = 0;
    }
  }
  return violations_;
}

double SlackRepair::best_shift(const Slack& slack, const DualSolver& solver) {
  const auto tightening_shift = [&](int row) { return -violations_[row] / coefficients_[row]; };
  double needed = -infinity;
  double allowed = infinity;
  double harmless = 0;
  for (const auto& [row, coefficient] : slack) {
    const double own = tightening_shift(row);
    if (coefficient > 0) {
      harmless = std::min(harmless, own);
      if (solver.is_enforced(row)) allowed = std::min(allowed, std::max(own, 0.0));
      continue;
    }
    if (solver.is_enforced(row)) needed = std::max(needed, own);
    for (const int other : partners_[row]) {
      if (coefficients_[other] < 0) {
        needed = std::max(needed, std::min(own, tightening_shift(other)));
      } else if (violations_[other] > solver.tolerance()) {
        needed = std::max(needed, own);
      }
    }
  }
  return std::min(std::max(needed, harmless), allowed);
}

}  // namespace orcon
