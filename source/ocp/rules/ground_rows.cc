#include "ocp/rules/ground_rows.h"

#include <fmt/format.h>

#include <cmath>

#include "formulas/smooth_function.h"
#include "model/time/schedule.h"
#include "ocp/rules/duration_slopes.h"
#include "text/words.h"

namespace orcon::ocp {
namespace {

template <typename Key>
void add_term(std::map<Key, double>& terms, const Key& key, double coefficient) {
  if ((terms[key] += coefficient) == 0) terms.erase(key);
}

LinearRow linear_row(const Expression& formula) {
  const SmoothFunction function(formula);
  LinearRow row = function.linear_part();
  if (!function.is_linear()) row.constant = infinity;
  return row;
}

double coefficient_in(const LinearRow& row, int variable) {
  const auto term = row.coefficients.find(variable);
  return term == row.coefficients.end() ? 0 : term->second;
}

[[noreturn]] void refuse_side(const Text& row, const Sensor& sensor, bool is_in_rate) {
  const bool is_max = sensor.statistic == Sensor::Statistic::max;
  if (is_in_rate) {
    throw InputError(
        row.place,
        fmt::format("{} takes the rate of the {} {}, whose spot may move from step to step, and "
                    "that is not convex",
                    in_quotes(row.value), is_max ? "max" : "min", in_quotes(sensor.name.value)),
        "Take the rate of a sensor with a Point at that spot, or of a mean. The report tells where "
        "the spot is.");
  }
  throw InputError(
      row.place,
      fmt::format("{} limits the {} {} from {}, which is not convex", in_quotes(row.value),
                  is_max ? "max" : "min", in_quotes(sensor.name.value), is_max ? "below" : "above"),
      "A max can only be held down and a min held up. Limit a Point, a "
      "mean or the other extreme in its place.");
}

void require_plain_count(const GroundRow& row, const Text& text) {
  const auto differs = [&](const auto& term) {
    return std::abs(std::abs(term.second / row.starts.begin()->second) - 1) > number_rounding;
  };
  if (row.controls.coefficients.empty() && row.sensors.empty() &&
      std::none_of(row.starts.begin(), row.starts.end(), differs))
    return;
  throw InputError(
      text.place, in_quotes(text.value) + " does more with starts than count them",
      "Compare a sum of starts with a number or a formula in t, as in: starts(a, 3600) "
      "+ starts(b, 3600) <= 3. Join other conditions by 'or'.");
}

}  // namespace

void GroundRow::add(const GroundRow& other, double factor) {
  controls.constant += factor * other.controls.constant;
  for (const auto& [entry, coefficient] : other.controls.coefficients)
    add_term(controls.coefficients, entry, factor * coefficient);
  for (const auto& [reading, coefficient] : other.sensors)
    add_term(sensors, reading, factor * coefficient);
  for (const auto& [entry, coefficient] : other.starts)
    add_term(starts, entry, factor * coefficient);
}

double GroundRow::value(const Matrix& schedule, const SensorHistory& history) const {
  double sum = controls(schedule.reshaped());
  for (const auto& [reading, coefficient] : sensors)
    sum += coefficient * history.at(reading.second, reading.first);
  return sum;
}

RowUses& RowUses::operator|=(const RowUses& other) {
  for (const auto flag :
       {&RowUses::time, &RowUses::held_control, &RowUses::linear_control, &RowUses::sensor,
        &RowUses::rate, &RowUses::held_rate, &RowUses::loose_rate, &RowUses::horizon,
        &RowUses::present_control, &RowUses::past, &RowUses::starts, &RowUses::any_sensor,
        &RowUses::inner_time, &RowUses::is_approximate})
    this->*flag = this->*flag || other.*flag;
  window = std::max(window, other.window);
  return *this;
}

Grounder::Formula::Formula(const Expression& stated) : expression(&stated) {
  if (!stated.uses(0)) constant = linear_row(stated.with_value(0, 0));
}

LinearRow Grounder::Formula::at(double time) const {
  return constant ? *constant : linear_row(expression->with_value(0, time));
}

Grounder::Grounder(const Scenario& scenario, const TimeGrid& grid)
    : scenario_(scenario),
      grid_(grid),
      controls_(length(scenario.controls)),
      first_derived_(1 + controls_ + length(scenario.sensors)) {
  const ConstraintSet& set = scenario.constraints;
  for (const DerivedQuantity& derived : set.derived) {
    const Formula& operand = operands_.emplace_back(derived.operand);
    const auto [first, last] = scope_of(derived);
    if (!derived.is_integral() || derived.span > 0) continue;
    GroundRow& integral = integrals_[length(operands_) - 1] = integral_of(operand, first, last);
    if (derived.kind == DerivedQuantity::Kind::total)
      integral.controls.constant += scenario.total_so_far(derived);
  }
  for (const Expression& row : set.stated) {
    stated_.emplace_back(row);
    RowUses& uses = uses_.emplace_back(uses_of(row));
    // Times the length of its step, a row of rates alone is linear in that.
    const bool bends =
        uses.time || uses.inner_time || (uses.rate && (uses.present_control || uses.horizon));
    uses.is_approximate = uses.any_sensor || (bends && scenario.has_free_durations());
  }
}

std::pair<int, int> Grounder::scope_of(const DerivedQuantity& derived) const {
  if (derived.phase < 0) return {0, grid_.steps};
  const Phase& phase = scenario_.phases[derived.phase];
  return {phase.first, phase.last()};
}

RowUses Grounder::uses_of(const Expression& formula) const {
  RowUses uses;
  for (const Expression& operand : formula.operands) uses |= uses_of(operand);
  if (formula.kind != Expression::Kind::variable) return uses;
  const ConstraintSet& set = scenario_.constraints;
  const int variable = formula.variable;
  if (variable == 0) {
    uses.time = true;
  } else if (variable <= controls_) {
    (scenario_.controls[variable - 1].holds ? uses.held_control : uses.linear_control) = true;
    uses.present_control = true;
  } else if (variable < first_derived_) {
    uses.sensor = uses.any_sensor = true;
  } else if (variable >= set.first_slack) {
    uses.slack = variable - set.first_slack;
  } else {
    const DerivedQuantity& derived = set.derived[variable - first_derived_];
    const RowUses inner = uses_of(derived.operand);
    if (derived.kind == DerivedQuantity::Kind::past) {
      uses = inner;
      uses.past = true;
      uses.present_control = false;
      // Unless it looks back by whole steps, it changes within one.
      const double steps = derived.span / grid_.mean_step();
      uses.linear_control |=
          grid_.uneven || std::abs(steps - std::round(steps)) > time_rounding * steps;
    } else if (derived.span > 0) {
      uses.window = derived.span;
      uses.starts = derived.kind == DerivedQuantity::Kind::starts;
    } else {
      (derived.kind == DerivedQuantity::Kind::rate ? uses.rate : uses.horizon) = true;
    }
    uses.held_rate = uses.rate && inner.held_control;
    for (int k = 0; k < controls_ && uses.rate; ++k) {
      const Control& control = scenario_.controls[k];
      uses.loose_rate |=
          derived.operand.uses(1 + k) && (!control.switching.knows_before || control.constancy);
    }
    uses.loose_rate |= uses.rate && (inner.any_sensor || !inner.present_control);
    uses.any_sensor = inner.any_sensor;
    uses.inner_time = inner.time || derived.is_integral();
  }
  return uses;
}

RowUses Grounder::uses(const Rule& rule) const {
  RowUses all;
  for (const int row : rule.rows()) all |= uses_[row];
  return all;
}

void Grounder::add_control(LinearRow& row, int control, const Instant& instant,
                           double factor) const {
  if (instant.is_lead()) {
    row.constant += factor * scenario_.controls[control].switching.before;
    return;
  }
  const double share = scenario_.controls[control].holds ? 0 : instant.share;
  const int entry = instant.step * controls_ + control;
  if (share < 1) add_term(row.coefficients, entry, (1 - share) * factor);
  if (share > 0) add_term(row.coefficients, entry + controls_, share * factor);
}

GroundRow Grounder::ground(const Formula& formula, const Instant& instant) const {
  const LinearRow timed = formula.constant ? LinearRow() : formula.at(instant.time(grid_));
  const LinearRow& linear = formula.constant ? *formula.constant : timed;
  GroundRow row{{{}, linear.constant}, {}};
  for (const auto& [variable, coefficient] : linear.coefficients) {
    if (variable <= controls_) {
      add_control(row.controls, variable - 1, instant, coefficient);
    } else if (variable < first_derived_) {
      add_term(row.sensors, {instant.position(), variable - 1 - controls_}, coefficient);
    } else if (variable < scenario_.constraints.first_slack) {
      row.add(derived_at(variable - first_derived_, instant), coefficient);
    }
  }
  return row;
}

GroundRow Grounder::derived_at(int index, const Instant& instant) const {
  using Kind = DerivedQuantity::Kind;
  const auto& [kind, operand, span, text, phase] = scenario_.constraints.derived[index];
  const auto at_node = [&](int node) {
    return ground(operands_[index], Instant::of_node(grid_, node));
  };
  if (kind == Kind::past) return past_of(operands_[index], instant, span);
  if (span > 0) return window_of(index, instant);
  if (kind == Kind::integral || kind == Kind::total) return integrals_.at(index);
  const auto [first, last] = scope_of(scenario_.constraints.derived[index]);
  if (kind == Kind::initial) return at_node(first);
  // A phase ends with the value that has held until then.
  if (kind == Kind::final) return ground(operands_[index], {last - 1, 1, last < grid_.steps});
  if (instant.is_lead()) return rate_at_lead(operands_[index]);
  GroundRow rate;
  rate.add(at_node(instant.step + 1), 1 / grid_.step(instant.step));
  rate.add(at_node(instant.step), -1 / grid_.step(instant.step));
  return rate;
}

GroundRow Grounder::rate_at_lead(const Formula& operand) const {
  GroundRow rate;
  rate.add(ground(operand, {}), 1 / scenario_.step_before(grid_));
  rate.add(ground(operand, Instant::lead()), -1 / scenario_.step_before(grid_));
  return rate;
}

GroundRow Grounder::jump_in(const Formula& formula) const {
  const std::vector<DerivedQuantity>& derived = scenario_.constraints.derived;
  GroundRow row;
  for (const auto& [variable, coefficient] : formula.at(grid_.start).coefficients) {
    const int index = variable - first_derived_;
    if (index >= 0 && index < length(derived) && derived[index].kind == DerivedQuantity::Kind::rate)
      row.add(rate_at_lead(operands_[index]), coefficient);
  }
  return row;
}

GroundRow Grounder::window_of(int index, const Instant& instant) const {
  const DerivedQuantity& derived = scenario_.constraints.derived[index];
  const int control = derived.operand.variable - 1;
  const double begin = position_before(instant, derived.span);
  const double from = std::max(begin, 0.0);
  GroundRow row;
  if (derived.is_integral()) row = integral_of(operands_[index], from, instant.position());
  for (int step = static_cast<int>(from); !derived.is_integral() && step < instant.position();
       ++step)
    row.starts[step * controls_ + control] = 1;
  const Past& past = scenario_.past;
  if (begin >= 0 || past.is_empty()) return row;
  const double time = grid_.time(instant.position()) - derived.span;
  const auto [place, is_new] = of_past_.try_emplace({index, time});
  if (is_new)
    place->second = derived.is_integral() ? past.integral(derived.operand, time)
                                          : past.turned_on(control, time);
  row.controls.constant += place->second;
  return row;
}

double Grounder::position_before(const Instant& instant, double span) const {
  const double time = grid_.time(instant.position()) - span;
  const double position =
      time < grid_.start ? (time - grid_.start) / grid_.step(0) : grid_.position(time);
  const bool is_a_node =
      std::abs(position - std::round(position)) <= time_rounding * span / grid_.mean_step();
  return is_a_node ? std::round(position) : position;
}

GroundRow Grounder::past_of(const Formula& operand, const Instant& instant, double span) const {
  const double position = position_before(instant, span);
  // At the end of a step, it is the value that has held until then.
  const double step = instant.share == 1 ? std::ceil(position) - 1 : std::floor(position);
  if (step >= 0 || (position == 0 && !instant.is_limit))
    return ground(operand, {static_cast<int>(std::max(step, 0.0)), position - std::max(step, 0.0),
                            instant.is_limit});
  const LinearRow linear = operand.at(instant.time(grid_) - span);
  GroundRow row{{{}, linear.constant}, {}};
  const Past& past = scenario_.past;
  for (const auto& [variable, coefficient] : linear.coefficients) {
    row.controls.constant +=
        coefficient * (past.is_empty()
                           ? scenario_.controls[variable - 1].switching.before
                           : past.value(variable - 1, grid_.time(instant.position()) - span,
                                        instant.share == 1 || instant.is_limit));
  }
  return row;
}

GroundRow Grounder::integral_of(const Formula& operand, double from, double to) const {
  GroundRow sum;
  for (int step = static_cast<int>(from); step < to; ++step) {
    const double first = std::max(from - step, 0.0);
    const double last = std::min(to - step, 1.0);
    if (last - first < 1 || to - from == grid_.steps) {
      sum.add(integral_in(operand, step, first, last), 1);
      continue;
    }
    const auto [place, is_new] = of_steps_.try_emplace({operand.expression, step});
    if (is_new) place->second = integral_in(operand, step, 0, 1);
    sum.add(place->second, 1);
  }
  return sum;
}

GroundRow Grounder::integral_in(const Formula& operand, int step, double from, double to) const {
  const double duration = (to - from) * grid_.step(step);
  const TimeGrid part = to - from < 1 ? TimeGrid{duration, 1, grid_.time(step + from)} : grid_;
  // From the weights of the part's ends to those of the step's.
  const Eigen::Matrix2d to_step{{1 - from, 1 - to}, {from, to}};
  const Eigen::Vector2d of_one = to_step * Eigen::Vector2d::Constant(duration / 2);
  const auto moments = [&](const auto& term) -> Eigen::Vector2d {
    if (operand.constant) return term(*operand.constant) * of_one;
    return to_step * step_moments([&](double time) { return term(operand.at(time)); }, part,
                                  to - from < 1 ? 0 : step);
  };
  GroundRow sum;
  sum.controls.constant = moments([](const LinearRow& row) { return row.constant; }).sum();
  for (int control = 0; control < controls_; ++control) {
    if (!operand.expression->uses(1 + control)) continue;
    const Eigen::Vector2d own =
        moments([&](const LinearRow& row) { return coefficient_in(row, 1 + control); });
    add_control(sum.controls, control, {step}, own[0]);
    add_control(sum.controls, control, Instant::end_of(step), own[1]);
  }
  sum.add({{}, ground(operand, {step}).sensors}, of_one[0]);
  sum.add({{}, ground(operand, Instant::end_of(step)).sensors}, of_one[1]);
  return sum;
}

GroundRow Grounder::at(int stated, const Instant& instant) const {
  const bool is_jump = instant.is_lead() && uses_[stated].rate && !uses_[stated].held_rate;
  GroundRow row = is_jump ? jump_in(stated_[stated]) : ground(stated_[stated], instant);
  const Text& text = scenario_.constraints.row_texts[stated];
  bool is_finite = std::isfinite(row.controls.constant);
  for (const auto& term : row.controls.coefficients) is_finite &= std::isfinite(term.second);
  for (const auto& [reading, coefficient] : row.sensors) {
    is_finite &= std::isfinite(coefficient);
    const Sensor& sensor = scenario_.sensors[reading.second];
    const auto wrong = coefficient > 0 ? Sensor::Statistic::min : Sensor::Statistic::max;
    if (!is_finite || reading.first == 0 || sensor.statistic != wrong) continue;
    const int variable = 1 + controls_ + reading.second;
    refuse_side(text, sensor,
                uses_[stated].rate && !scenario_.constraints.stated[stated].uses(variable));
  }
  if (is_finite && uses_[stated].starts) require_plain_count(row, text);
  if (is_finite && duration_slopes) duration_slopes->add_to(row, stated, instant);
  if (is_finite) return row;
  throw InputError(text.place,
                   fmt::format("a constraint is not finite at t = {:g}", instant.time(grid_)),
                   not_finite_remedy);
}

}  // namespace orcon::ocp
