#include "model/scenario.h"

#include <fmt/format.h>

#include "model/time/schedule.h"
#include "text/words.h"

namespace orcon::model {
namespace {

template <typename Stated, typename Visit>
void for_each_field(Stated& body, const Visit& visit) {
  const auto in_all = [&](auto& parts) {
    for (auto& part : parts) {
      for (auto& entry : part.fields) visit(entry.second);
    }
  };
  for (auto* parts : {&body.materials, &body.boundaries, &body.contacts}) in_all(*parts);
  in_all(body.reactions);
  for (auto* lumps : {&body.network.nodes, &body.network.links, &body.network.streams})
    in_all(*lumps);
}

/// Visits each Field, and each Expression whose first variable is the time.
template <typename Stated, typename OnField, typename OnFormula>
void for_each_formula(Stated& scenario, const OnField& on_field, const OnFormula& on_formula) {
  for_each_field(scenario.body, on_field);
  for (auto& sensor : scenario.sensors) {
    on_field(sensor.relative_to);
    if (sensor.desired) on_field(*sensor.desired);
    if (sensor.varying_weight) on_formula(sensor.varying_weight->formula);
  }
  for (auto& penalty : scenario.penalties) {
    if (penalty.varying_weight) on_formula(penalty.varying_weight->formula);
  }
  if (scenario.desired_state) on_field(*scenario.desired_state);
  for (auto& control : scenario.controls) {
    on_field(control.gain);
    if (control.power) on_field(*control.power);
    on_formula(control.desired);
    on_formula(control.price);
  }
  for (auto& row : scenario.constraints.stated) on_formula(row);
  for (auto& derived : scenario.constraints.derived) on_formula(derived.operand);
}

void collect_tables(const Expression& formula, int time, std::vector<const TimeTable*>& tables) {
  for (const Expression& operand : formula.operands) {
    if (formula.table && !formula.table->is_of_temperature &&
        operand.kind == Expression::Kind::variable && operand.variable == time)
      tables.push_back(formula.table.get());
    collect_tables(operand, time, tables);
  }
}

}  // namespace

std::vector<const Field*> Body::fields() const {
  std::vector<const Field*> all;
  for_each_field(*this, [&](const Field& field) { all.push_back(&field); });
  return all;
}

std::vector<const Field*> Body::given(const std::string& entry) const {
  std::vector<const Field*> all;
  for (const Part& material : materials) {
    if (const Field* field = material.find(entry)) all.push_back(field);
  }
  return all;
}

double VaryingWeight::at(double time) const {
  const double value = formula(&time);
  if (value >= 0 && value < infinity) return value;
  throw InputError(entry.place,
                   fmt::format("{} is {} at t = {:g}", in_quotes(entry.value),
                               value < 0 ? "negative" : "not finite", time),
                   value < 0 ? "Keep it at 0 or more, as with max(0, ...)." : not_finite_remedy);
}

double VaryingWeight::mean(const TimeGrid& grid, int step) const {
  // A jump at a node belongs to neither of its steps.
  const double margin = time_rounding * time_rounding * grid.end();
  const auto inside = [&](double time) {
    return at(std::clamp(time, grid.time(step) + margin, grid.time(step + 1) - margin));
  };
  return step_moments(inside, grid, step).sum() / grid.step(step);
}

Matrix Scenario::sensor_weights(const TimeGrid& grid) const {
  Matrix all(length(sensors), grid.steps);
  for (int k = 0; k < length(sensors); ++k) {
    const std::optional<VaryingWeight>& varying = sensors[k].varying_weight;
    for (int step = 0; step < grid.steps; ++step)
      all(k, step) = varying ? varying->mean(grid, step) : sensors[k].weight;
  }
  return all;
}

bool Scenario::counts_starts_of(int control) const {
  return std::any_of(
      constraints.derived.begin(), constraints.derived.end(), [&](const DerivedQuantity& own) {
        return own.kind == DerivedQuantity::Kind::starts && own.operand.uses(1 + control);
      });
}

Vector Scenario::start_weights(const TimeGrid& grid) const {
  // A linear control cannot jump. It is held as if it had to change within this share of a step.
  constexpr double instant = 1e-4;
  Vector all = Vector::Zero(length(controls));
  for (int k = 0; k < length(all); ++k) {
    if (controls[k].switching.knows_before && !controls[k].constancy)
      all[k] = weights.h1 / (step_before(grid) * (controls[k].holds ? 1 : instant));
  }
  return all;
}

Vector Scenario::controls_before() const {
  Vector before(length(controls));
  for (int k = 0; k < length(before); ++k) before[k] = controls[k].switching.before;
  return before;
}

double Scenario::total_so_far(const DerivedQuantity& total) const {
  if (const auto known = past.totals.find(total.text.value); known != past.totals.end())
    return known->second;
  return past.is_empty() ? 0 : past.integral(total.operand, past.times[0]);
}

int Scenario::free_durations() const {
  return static_cast<int>(std::count_if(phases.begin(), phases.end(),
                                        [](const Phase& phase) { return phase.is_free(); }));
}

std::vector<std::string> Scenario::control_names() const {
  std::vector<std::string> names(stated_controls());
  for (int k = 0; k < length(names); ++k) names[k] = controls[k].name;
  return names;
}

Scenario Scenario::as_run(const Matrix& schedule) const {
  Scenario run = *this;
  run.time = grid_of(schedule);
  run.controls.resize(stated_controls());
  for (Phase& phase : run.phases) phase.control = -1;
  return run;
}

bool Scenario::is_duration_row(int stated) const {
  const auto last = constraints.statement_ends.end() - 1;
  return stated < last->stated && stated >= last[-2L * free_durations()].stated;
}

TimeGrid Scenario::grid_of(const Matrix& schedule) const {
  if (!has_free_durations()) return time;
  Vector durations(length(phases));
  for (int k = 0; k < length(phases); ++k)
    durations[k] = phases[k].is_free() ? schedule(phases[k].control, 0) : phases[k].duration.lower;
  return model::grid_of(phases, durations);
}

Matrix Scenario::schedule_on(const TimeGrid& grid, const Matrix& stated) const {
  Matrix schedule(length(controls), stated.cols());
  schedule.topRows(stated_controls()) = stated.topRows(stated_controls());
  for (const Phase& phase : phases) {
    if (phase.is_free()) schedule.row(phase.control).setConstant(phase.duration_in(grid));
  }
  return schedule;
}

double Scenario::longest_duration() const {
  double sum = phases.empty() ? time.duration : 0;
  for (const Phase& phase : phases) sum += phase.duration.upper;
  return sum;
}

Scenario Scenario::substituted(const Substitution& changes) const {
  Scenario other = *this;
  const auto change = [&](auto& formula) { formula = formula.substituted(changes); };
  for_each_formula(other, change, change);
  return other;
}

std::map<std::string, std::shared_ptr<const TimeTable>> Scenario::tables() const {
  std::map<std::string, std::shared_ptr<const TimeTable>> all;
  const std::function<void(const Expression&)> collect = [&](const Expression& formula) {
    if (formula.table) all[formula.table->name] = formula.table;
    std::for_each(formula.operands.begin(), formula.operands.end(), collect);
  };
  for_each_formula(
      *this, [&](const Field& field) { collect(field.formula()); }, collect);
  return all;
}

std::vector<const Field*> Scenario::equation_fields() const {
  std::vector<const Field*> all = body.fields();
  for (const Control& control : controls) all.push_back(&control.strength());
  return all;
}

std::vector<const TimeTable*> Scenario::current_tables() const {
  std::vector<const TimeTable*> tables;
  for_each_formula(
      *this, [&](const Field& field) { collect_tables(field.formula(), variable::time, tables); },
      [&](const Expression& formula) { collect_tables(formula, 0, tables); });
  return tables;
}

}  // namespace orcon::model
