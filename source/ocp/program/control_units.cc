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
/// Controls whose unit is still 0 play no part.
void balance_rows(const std::vector<LinearRow>& rows, Vector& units) {
  constexpr double largest_ratio = 100;
  for (int pass = 0; pass < length(units); ++pass) {
    for (const LinearRow& row : rows) {
      const bool has_slack = row.coefficients.lower_bound(length(units)) != row.coefficients.end();
      if (has_slack) continue;
      double least = infinity;
      for (const auto& [control, factor] : row.coefficients) {
        if (units[control] > 0) least = std::min(least, std::abs(factor) * units[control]);
      }
      for (const auto& [control, factor] : row.coefficients)
        units[control] = std::min(units[control], largest_ratio * least / std::abs(factor));
    }
  }
}

/// Twice the quadratic cost, without the H1 term's tie to the values before the start. That is
/// stiff, and tells nothing of what the job needs.
double untied_energy(const ReducedModel& model, const Scenario& scenario, const Matrix& controls) {
  return model.energy(controls) -
         scenario.start_weights(model.time).dot(controls.col(0).cwiseAbs2());
}

/// That of a slow wave of each control, with the amplitude 1.
Vector wave_energies(const ReducedModel& model, const Scenario& scenario) {
  const TimeGrid& time = model.time;
  Vector energies(model.control_count());
  for (int control = 0; control < length(energies); ++control) {
    Matrix wave = Matrix::Zero(length(energies), time.nodes());
    wave.row(control) =
        Eigen::ArrayXd::LinSpaced(time.nodes(), 0, M_PI * std::min(8, time.steps / 2)).cos();
    energies[control] = untied_energy(model, scenario, wave);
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

/// What a control's bounds and the limits say of its size, or 0.
double size_by_rules(const ProgramRows& rows, int control, double bound) {
  // A schedule may need several times the constant value that would do.
  constexpr double peak_to_constant = 10;
  // At durations of zero the rows mean nothing.
  const double needed = rows.constraints().scenario().has_free_durations() && bound < infinity
                            ? infinity
                            : size_for_limits(rows, control);
  const double size = bound < infinity ? std::min(bound, peak_to_constant * needed) : needed;
  return size > 0 && size < infinity ? size : 0;
}

/// The rules size the controls that the quadratic cost does not see, or `all` of them.
void apply_rules(const ProgramRows& rows, const ControlRows& plain, bool all, Vector& units) {
  const Scenario& scenario = rows.constraints().scenario();
  const Bounds bounds = plain.bounds(length(units));
  for (int control = 0; control < scenario.stated_controls(); ++control) {
    const double bound = std::max(-bounds.lower[control], bounds.upper[control]);
    if (all || units[control] == 0) {
      if (const double own = size_by_rules(rows, control, bound); own > 0) units[control] = own;
    } else if (scenario.has_prices() && bound > 0) {
      // A control that the cost hardly sees would have a huge unit, whose price dwarfs all else.
      units[control] = std::min(units[control], bound);
    }
  }
  if (!all) balance_rows(plain.stated, units);
}

/// A control whose unit is still 0, such as a cap, becomes as large as the rest of its rows, or
/// else as they force it to be, or else of the common size.
void size_the_rest(const ControlRows& rows, const std::vector<OrPair>& pairs, double common_size,
                   Vector& units) {
  const Vector known = units;
  for (const LinearRow& row : rows.stated) {
    for (const auto& [control, factor] : row.coefficients) {
      if (control < length(units) && known[control] == 0)
        units[control] = std::max(units[control], row_size(row, known) / std::abs(factor));
    }
  }
  Vector rest = (units.array() == 0).cast<double>();
  balance_rows(rows.stated, rest);
  const double forced = forced_size(rows, pairs, rest);
  units += (forced > 0 ? forced : common_size) * rest;
}

/// Turns the `sizes` of the limits from the effects of the controls into ones with which the
/// squared excesses fall, near the centre, as their sum does in shares of the reaches. A dose that
/// has hardly begun lacks far more than its slopes can make up for, and is eased to a few effects.
GridConstraints weighed_at(const Matrix& centre, const Vector& reaches, const ProgramRows& rows,
                           Vector& sizes) {
  constexpr double few = 3;
  // A limit that holds counts as broken by this share of all excesses.
  constexpr double share_if_kept = 0.05;
  // Stiffer penalties would spoil the solvers' accuracy.
  constexpr double least_share_of_effect = 0.01;
  Matrix visible = Matrix::Zero(rows.stages().controls(), centre.cols());
  visible.topRows(centre.rows()) = centre;
  const Vector all = rows.extended(visible.reshaped());
  std::vector<double> margins(reaches.size());
  Eigen::ArrayXd own_reaches(sizes.size());
  Eigen::ArrayXd shares(sizes.size());
  for (int k = 0; k < length(sizes); ++k) {
    const ProgramRows::LimitRows& limit = rows.limits()[k];
    double excess = 0;
    for (const LinearRow& row : limit.rows) excess = std::max(excess, limit.is_soft ? 0 : row(all));
    const double kept = sizes[k] > 0 ? std::min(excess, few * sizes[k]) : 0;
    margins[limit.stated] = rows.constraints().margin(limit.stated) + excess - kept;
    own_reaches[k] = reaches[limit.stated];
    shares[k] = own_reaches[k] > 0 ? kept / own_reaches[k] : 0;
  }
  if (const double sum = shares.sum(); sum > 0) {
    const Vector weighed = own_reaches * (sum * shares.max(share_if_kept * sum)).sqrt();
    int worst = 0;
    shares.maxCoeff(&worst);
    sizes = (sizes.array() > 0)
                .select((std::max(sizes[worst] / weighed[worst], 1.0) * weighed)
                            .cwiseMax(least_share_of_effect * sizes),
                        0)
                .eval();
  }
  return rows.constraints().eased(std::move(margins));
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

GridConstraints with_stiff_penalties(const ProgramRows& rows, const ControlUnits& units,
                                     const Matrix& centre, const Vector& reaches) {
  // An excess of this share of what a control can do costs as much as the whole objective.
  constexpr double costly_share = 1e-3;
  Vector largest = Vector::Zero(length(rows.limits()));
  for (int control = 0; control < length(units.controls); ++control)
    largest = largest.cwiseMax(units.controls[control] * to_vector(effects_of(rows, control)));
  const GridConstraints constraints =
      reaches.size() > 0 ? weighed_at(centre, reaches, rows, largest) : rows.constraints();
  std::vector<double> weights(largest.size(), 0);
  const auto is_approximate = [&](const ProgramRows::LimitRows& limit) {
    return !limit.is_soft && rows.constraints().rows().uses(limit.stated).is_approximate;
  };
  const bool spares_controls =
      rows.constraints().scenario().has_free_durations() ||
      std::any_of(rows.limits().begin(), rows.limits().end(), is_approximate);
  for (int k = 0; k < length(weights); ++k) {
    if (largest[k] > 0 && (!spares_controls || is_approximate(rows.limits()[k])))
      weights[k] = units.cost_rate / std::pow(costly_share * largest[k], 2);
  }
  return constraints.softened(weights);
}

ControlUnits estimate_control_units(const ReducedModel& model, const ProgramRows& rows,
                                    const Vector& duration_slopes) {
  const Scenario& scenario = rows.constraints().scenario();
  const TimeGrid& time = model.time;
  // First the amplitudes at which a slow wave of each control costs the same.
  const Vector energies = wave_energies(model, scenario);
  Vector units = (energies.array() > 0).select((time.duration / energies.array()).sqrt(), 0);
  // Then their common size, from one exact step of steepest descent.
  Matrix descent = model.descent();
  descent.col(0) -= scenario.start_weights(time).cwiseProduct(scenario.controls_before());
  const int durations = scenario.free_durations();
  const Vector by_durations =
      duration_slopes.cwiseAbs() + descent.bottomRows(durations).rowwise().sum().cwiseAbs();
  descent.bottomRows(durations).setZero();
  const Matrix direction = units.cwiseAbs2().asDiagonal() * descent;
  const double energy = untied_energy(model, scenario, direction);
  const double step = energy > 0 ? descent.cwiseProduct(direction).sum() / energy : 0;
  const int middle_node = time.steps / 2;
  ControlRows plain(scenario, (durations > 0 ? scenario.time : time).time(middle_node));
  // The ranges of the durations come last, and say nothing about the other controls.
  plain.inequalities.resize(plain.inequalities.size() - 2L * durations);
  double size = step * (units.asDiagonal() * descent).cwiseAbs().maxCoeff();
  balance_rows(plain.stated, units);
  size = std::max(size, forced_size(plain, scenario.constraints.pairs, units));
  if (!(size > 0)) size = 1;
  units *= size;

  const bool follows_rules = step == 0 && (scenario.has_prices() || !rows.limits().empty());
  apply_rules(rows, plain, follows_rules, units);
  size_the_rest(plain, scenario.constraints.pairs, size, units);
  const double rate =
      follows_rules
          ? max_norm(energies.cwiseProduct(units.cwiseAbs2()).head(scenario.stated_controls())) /
                time.duration
          : size * size;
  double price_rate =
      scenario.has_prices()
          ? max_norm((units.asDiagonal() * price_weights(scenario.controls, time)).reshaped()) /
                time.mean_step()
          : 0;
  for (const Phase& phase : scenario.phases) {
    if (!phase.is_free()) continue;
    // A phase that has nearly vanished may come back.
    constexpr double least_share_of_horizon = 0.05;
    units[phase.control] =
        std::max(phase.duration_in(time), least_share_of_horizon * time.duration);
    price_rate = std::max(price_rate, by_durations[phase.control - scenario.stated_controls()]);
  }
  const Vector slacks = slack_units_for(plain, length(scenario.constraints.slacks), units);
  const double own_rate = std::max(rate, price_rate);
  if (own_rate > 0) return {units, slacks, own_rate, price_rate / own_rate};
  // The optimum of penalties alone lies far below their value at zero.
  constexpr double usual_remainder = 1e-2;
  const double of_penalties = usual_remainder * penalty_rate(rows);
  return {units, slacks, of_penalties > 0 ? of_penalties : 1, 1};
}

}  // namespace orcon::ocp
