#include "heat/reduced/control_units.h"

#include <algorithm>
#include <cmath>

#include "heat/reduced/node_constraints.h"

namespace orcon {
namespace {

/// The size of a row's terms in the controls.
double row_size(const LinearRow& row, const Vector& control_units) {
  double size = 0;
  for (const auto& [input, coefficient] : row.coefficients) {
    if (input < length(control_units)) size += std::abs(coefficient) * control_units[input];
  }
  return size;
}

/// How many units the constraints push the controls from zero.
double forced_size(const NodeConstraints& rows, const std::vector<OrPair>& pairs,
                   const Vector& units) {
  const auto push = [&](const LinearRow& row) {
    const double size = row_size(row, units);
    return size > 0 ? row.constant / size : 0;
  };
  double largest = 0;
  for (const LinearRow& row : rows.inequalities) largest = std::max(largest, push(row));
  for (const LinearRow& row : rows.equalities) largest = std::max(largest, std::abs(push(row)));
  for (const auto& [first, second] : pairs) {
    largest = std::max(largest, std::min(push(rows.sides[first]), push(rows.sides[second])));
  }
  return largest;
}

/// Shrinks units until no term of a row dwarfs another, which would make rows nearly parallel.
void balance_rows(const std::vector<LinearRow>& rows, Vector& units) {
  constexpr double largest_ratio = 100;
  for (int pass = 0; pass < length(units); ++pass) {
    for (const LinearRow& row : rows) {
      const bool has_slack = row.coefficients.lower_bound(length(units)) != row.coefficients.end();
      if (has_slack) continue;
      double least = infinity;
      for (const auto& [control, factor] : row.coefficients)
        least = std::min(least, std::abs(factor) * units[control]);
      for (const auto& [control, factor] : row.coefficients)
        units[control] = std::min(units[control], largest_ratio * least / std::abs(factor));
    }
  }
}

}  // namespace

ControlUnits estimate_control_units(const ModalModel& model, const HeatSettings& settings) {
  const int controls = model.control_count();
  const TimeGrid& time = model.time;
  // First the amplitudes at which a slow wave of each control costs the same.
  Vector units(controls);
  for (int control = 0; control < controls; ++control) {
    Matrix wave = Matrix::Zero(controls, time.nodes());
    wave.row(control) =
        Eigen::ArrayXd::LinSpaced(time.nodes(), 0, M_PI * std::min(8, time.steps / 2)).cos();
    const double energy = model.energy(wave);
    units[control] = energy > 0 ? std::sqrt(time.end / energy) : 1;
  }
  // Then their common size, from one exact step of steepest descent.
  const Matrix descent = model.descent();
  const Matrix direction = units.cwiseAbs2().asDiagonal() * descent;
  const double energy = model.energy(direction);
  const double step = energy > 0 ? descent.cwiseProduct(direction).sum() / energy : 0;
  double size = step * (units.asDiagonal() * descent).cwiseAbs().maxCoeff();
  const NodeConstraints rows(settings, time.time(time.steps / 2));
  balance_rows(rows.stated, units);
  size = std::max(size, forced_size(rows, settings.constraints.pairs, units));
  if (!(size > 0)) size = 1;
  units *= size;

  const int slacks = length(settings.constraints.slacks);
  Vector slack_units = Vector::Zero(slacks);
  for (const auto* list : {&rows.inequalities, &rows.sides}) {
    for (const LinearRow& row : *list) {
      for (auto term = row.coefficients.lower_bound(controls); term != row.coefficients.end();
           ++term) {
        double& unit = slack_units[term->first - controls];
        unit = std::max(unit, row_size(row, units));
      }
    }
  }
  slack_units = (slack_units.array() > 0).select(slack_units, units.maxCoeff());
  Vector inputs(controls + slacks * slack_copies(settings));
  inputs << units, slack_units.replicate(slack_copies(settings), 1);
  return {inputs, size * size};
}

}  // namespace orcon
