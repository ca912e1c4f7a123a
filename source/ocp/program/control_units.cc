#include "ocp/program/control_units.h"

#include <algorithm>
#include <cmath>

#include "model/time/schedule.h"
#include "ocp/rules/control_rows.h"

namespace orcon::ocp {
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
double forced_size(const ControlRows& rows, const std::vector<OrPair>& pairs, const Vector& units) {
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

/// Twice the quadratic cost of a slow wave of each control, with the amplitude 1.
Vector wave_energies(const ReducedModel& model) {
  const TimeGrid& time = model.time;
  Vector energies(model.control_count());
  for (int control = 0; control < length(energies); ++control) {
    Matrix wave = Matrix::Zero(length(energies), time.nodes());
    wave.row(control) =
        Eigen::ArrayXd::LinSpaced(time.nodes(), 0, M_PI * std::min(8, time.steps / 2)).cos();
    energies[control] = model.energy(wave);
  }
  return energies;
}

/// For each limit, the most by which a constant 1 of a control moves it.
std::vector<double> effects_of(const ProgramRows& rows, int control) {
  Matrix constant = Matrix::Zero(rows.stages().controls(), rows.stages().count);
  constant.row(control).setOnes();
  const Vector all = rows.extended(constant.reshaped());
  std::vector<double> effects;
  for (const ProgramRows::LimitRows& limit : rows.limits()) {
    double& effect = effects.emplace_back(0);
    for (const LinearRow& row : limit.rows)
      effect = std::max(effect, std::abs(row(all) - row.constant));
  }
  return effects;
}

/// For an objective that asks for nothing itself: about the least value of a control that alone
/// would meet a limit that zero controls break, or else reach one. Infinity if there is none.
double size_for_limits(const ProgramRows& rows, int control) {
  const std::vector<double> effects = effects_of(rows, control);
  double to_meet = infinity;
  double to_reach = infinity;
  for (int k = 0; k < length(effects); ++k) {
    double excess = 0;
    double room = 0;
    for (const LinearRow& row : rows.limits()[k].rows) {
      excess = std::max(excess, row.constant);
      room = std::max(room, -row.constant);
    }
    // A row that zero controls only just break says little about their size.
    if (effects[k] > 0 && excess > 0)
      to_meet = std::min(to_meet, std::max(excess, room) / effects[k]);
    if (effects[k] > 0 && room > 0) to_reach = std::min(to_reach, room / effects[k]);
  }
  return to_meet < infinity ? to_meet : to_reach;
}

/// Of the penalties at zero controls.
double penalty_rate(const ProgramRows& rows) {
  double largest = 0;
  for (const ProgramRows::LimitRows& limit : rows.limits()) {
    for (const LinearRow& row : limit.rows)
      largest = std::max(largest, limit.is_soft ? row.constant : 0);
  }
  return largest * largest / rows.constraints().grid().mean_step();
}

Vector slack_units_for(const ControlRows& rows, int slacks, const Vector& units) {
  const int controls = length(units);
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
  return (slack_units.array() > 0).select(slack_units, units.maxCoeff());
}

}  // namespace

std::vector<double> stiff_weights(const ProgramRows& rows, const ControlUnits& units) {
  // An excess of this share of what a control can do costs as much as the whole objective.
  constexpr double costly_share = 1e-3;
  Vector largest = Vector::Zero(length(rows.limits()));
  for (int control = 0; control < length(units.controls); ++control)
    largest = largest.cwiseMax(units.controls[control] * to_vector(effects_of(rows, control)));
  std::vector<double> weights(largest.size(), 0);
  const auto has_sensor = [&](const ProgramRows::LimitRows& limit) {
    return !limit.is_soft && rows.constraints().rows().uses(limit.stated).any_sensor;
  };
  const bool spares_controls = std::any_of(rows.limits().begin(), rows.limits().end(), has_sensor);
  for (int k = 0; k < length(weights); ++k) {
    if (largest[k] > 0 && (!spares_controls || has_sensor(rows.limits()[k])))
      weights[k] = units.cost_rate / std::pow(costly_share * largest[k], 2);
  }
  return weights;
}

ControlUnits estimate_control_units(const ReducedModel& model, const ProgramRows& rows) {
  const Scenario& scenario = rows.constraints().scenario();
  const TimeGrid& time = model.time;
  // First the amplitudes at which a slow wave of each control costs the same.
  const Vector energies = wave_energies(model);
  Vector units = (energies.array() > 0).select((time.duration / energies.array()).sqrt(), 1);
  // Then their common size, from one exact step of steepest descent.
  const Matrix descent = model.descent();
  const Matrix direction = units.cwiseAbs2().asDiagonal() * descent;
  const double energy = model.energy(direction);
  const double step = energy > 0 ? descent.cwiseProduct(direction).sum() / energy : 0;
  const int middle_node = time.steps / 2;
  const ControlRows plain(scenario, time.time(middle_node));
  double size = step * (units.asDiagonal() * descent).cwiseAbs().maxCoeff();
  balance_rows(plain.stated, units);
  size = std::max(size, forced_size(plain, scenario.constraints.pairs, units));
  if (!(size > 0)) size = 1;
  units *= size;
  double rate = size * size;

  if (step == 0 && (scenario.has_prices() || !rows.limits().empty())) {
    const Bounds bounds = plain.bounds(length(units));
    for (int control = 0; control < length(units); ++control) {
      // A schedule may need several times the constant value that would do.
      constexpr double peak_to_constant = 10;
      const double bound = std::max(-bounds.lower[control], bounds.upper[control]);
      const double needed = size_for_limits(rows, control);
      const double own = bound < infinity ? std::min(bound, peak_to_constant * needed) : needed;
      if (own > 0 && own < infinity) units[control] = own;
    }
    rate = energies.cwiseProduct(units.cwiseAbs2()).maxCoeff() / time.duration;
  }
  const double price_rate =
      scenario.has_prices()
          ? max_norm((units.asDiagonal() * price_weights(scenario.controls, time)).reshaped()) /
                time.mean_step()
          : 0;
  const Vector slacks = slack_units_for(plain, length(scenario.constraints.slacks), units);
  const double own_rate = std::max(rate, price_rate);
  if (own_rate > 0) return {units, slacks, own_rate, price_rate / own_rate};
  // The optimum of penalties alone lies far below their value at zero.
  constexpr double usual_remainder = 1e-2;
  const double of_penalties = usual_remainder * penalty_rate(rows);
  return {units, slacks, of_penalties > 0 ? of_penalties : 1, 1};
}

}  // namespace orcon::ocp
