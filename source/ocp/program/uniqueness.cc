#include "ocp/program/uniqueness.h"

#include <Eigen/QR>

#include "ocp/rules/control_rows.h"
#include "text/words.h"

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

/// Whether a control without a place stands in a rule beside any other control or a sensor.
bool is_tied(const Scenario& scenario, int control) {
  const ConstraintSet& set = scenario.constraints;
  const std::vector<const Rule*> rules = set.users_rules();
  return std::any_of(rules.begin(), rules.end(), [&](const Rule* rule) {
    int named = 0;
    for (int variable = 1; variable < set.first_derived; ++variable)
      named += set.names(*rule, variable) ? 1 : 0;
    return named > 1 && set.names(*rule, 1 + control);
  });
}

}  // namespace

std::optional<std::string> warn_of_free_controls(const Scenario& scenario, const Matrix& loads) {
  std::vector<int> placed;
  for (int k = 0; k < loads.cols(); ++k) {
    const Control& control = scenario.controls[k];
    if (!control.region.value.empty() || !loads.col(k).isZero(0)) {
      placed.push_back(k);
    } else if (!is_tied(scenario, k)) {
      return "the control " + in_quotes(control.name) +
             " has no place, and no rule ties it to anything else; give it a Region or a Boundary "
             "if it is to heat";
    }
  }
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
  for (const int k : placed) {
    if (scenario.scheme == Scheme::crank_nicolson && !scenario.controls[k].holds &&
        !scenario.controls[k].constancy)
      may_zigzag.push_back(k);
  }
  if (scenario.weights.h1 == 0 && !may_zigzag.empty() &&
      has_dependent_columns(seen(Eigen::seqN(0, length(equations)), may_zigzag))) {
    return "the controls may not be unique: a zigzag from node to node changes no temperature, and "
           "costs nothing; set a positive Objective/H1 weight";
  }
  if (placed.empty() || !has_dependent_columns(seen(Eigen::all, placed))) return std::nullopt;
  return "the controls may not be unique: one has no effect, or does just what others do; set a "
         "positive Objective/L2 weight";
}

}  // namespace orcon::ocp
