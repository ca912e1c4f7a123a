#include "ocp/program/uniqueness.h"

#include <Eigen/QR>

#include "ocp/rules/control_rows.h"

namespace orcon::ocp {
namespace {

bool has_dependent_columns(Matrix matrix) {
  if (matrix.rows() == 0) return true;
  for (auto column : matrix.colwise()) column.normalize();
  // Loads are computed to about ten digits.
  constexpr double rounding = 1e-8;
  Eigen::ColPivHouseholderQR<Matrix> factors(matrix);
  return !factors.setThreshold(rounding).isInjective();
}

}  // namespace

std::optional<std::string> warn_of_free_controls(const Scenario& scenario, const Matrix& loads) {
  // Prices tell apart controls that do the same.
  if (scenario.weights.l2 > 0 || scenario.has_prices()) return std::nullopt;
  const std::vector<LinearRow> equations = ControlRows(scenario, scenario.time.middle()).equalities;
  Matrix seen = Matrix::Zero(length(equations) + loads.rows(), loads.cols());
  for (int k = 0; k < length(equations); ++k) {
    for (const auto& [control, factor] : equations[k].coefficients) {
      if (control < loads.cols()) seen(k, control) = factor * loads.norm();
    }
  }
  seen.bottomRows(loads.rows()) = loads;
  std::vector<int> may_zigzag;
  for (int k = 0; k < loads.cols(); ++k) {
    if (scenario.scheme == Scheme::crank_nicolson && !scenario.controls[k].holds)
      may_zigzag.push_back(k);
  }
  if (scenario.weights.h1 == 0 && !may_zigzag.empty() &&
      has_dependent_columns(seen(Eigen::seqN(0, length(equations)), may_zigzag))) {
    return "the controls may not be unique: a zigzag from node to node changes no temperature, and "
           "costs nothing; set a positive Objective/H1 weight";
  }
  if (!has_dependent_columns(seen)) return std::nullopt;
  return "the controls may not be unique: one has no effect, or does just what others do; set a "
         "positive Objective/L2 weight";
}

}  // namespace orcon::ocp
