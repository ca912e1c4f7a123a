#include "control/horizon.h"

#include <algorithm>
#include <utility>

#include "ocp/rules/timeline.h"

namespace orcon {
namespace {

void collect_tables(const Expression& formula, int time, std::vector<const TimeTable*>& tables) {
  for (const Expression& operand : formula.operands) {
    if (formula.table && operand.kind == Expression::Kind::variable && operand.variable == time)
      tables.push_back(formula.table.get());
    collect_tables(operand, time, tables);
  }
}

}  // namespace

Horizon::Horizon(const Job& job, Vector initial_state)
    : state(std::move(initial_state)), offsets(Vector::Zero(length(job.heat->sensors))) {
  for (const Control& control : job.heat->controls)
    relays.push_back({control.switching.before, control.switching.held_for});
  for (const auto& [name, table] : job.parameters.definitions().tables)
    tables[name] = std::make_shared<TimeTable>(*table);
}

TimeGrid Horizon::grid_like(TimeGrid grid) const {
  grid.start = grid.duration * static_cast<double>(passed_steps) / grid.steps;
  return grid;
}

void Horizon::impose_on(Job& job) const {
  HeatSettings& settings = *job.heat;
  settings.time = grid_like(settings.time);
  for (int k = 0; k < length(relays); ++k) {
    settings.controls[k].switching.before = relays[k].before;
    settings.controls[k].switching.held_for = relays[k].held_for;
  }
  for (int k = 0; k < length(offsets); ++k) settings.sensors[k].offset = offsets[k];
  for (const auto& [name, table] : tables) job.parameters.replace_table(name, *table);
}

void Horizon::move_on(const HeatSettings& settings, const Matrix& schedule, int steps) {
  const TimeGrid& grid = settings.time;
  const double now = grid.time(steps);
  for (int k = 0; k < length(relays); ++k) {
    if (!settings.controls[k].holds) continue;
    const Timeline timeline(settings, k, schedule);
    const auto run = std::find_if(timeline.runs().rbegin(), timeline.runs().rend(),
                                  [&](const Timeline::Run& own) { return own.from < now; });
    relays[k] = {run->is_on ? schedule(k, steps - 1) : 0, now - run->from};
  }
  plan = schedule_from(schedule, steps, grid.nodes());
  passed_steps += steps;
}

Matrix schedule_from(const Matrix& schedule, long first, int nodes) {
  Matrix rest(schedule.rows(), nodes);
  for (int node = 0; node < nodes; ++node)
    rest.col(node) = schedule.col(std::min(first + node, schedule.cols() - 1));
  return rest;
}

std::vector<const TimeTable*> current_tables(const HeatSettings& settings) {
  std::vector<const TimeTable*> tables;
  const auto in_field = [&](const Field& field) { collect_tables(field.formula(), 3, tables); };
  const auto in_formula = [&](const Expression& formula) { collect_tables(formula, 0, tables); };
  for (const Material& material : settings.materials) {
    if (material.source) in_field(*material.source);
  }
  for (const Boundary& boundary : settings.boundaries) {
    in_field(boundary.temperature);
    in_field(boundary.flux);
  }
  for (const Sensor& sensor : settings.sensors) {
    in_field(sensor.relative_to);
    if (sensor.desired) in_field(*sensor.desired);
  }
  if (settings.desired_state) in_field(*settings.desired_state);
  for (const Control& control : settings.controls) {
    in_formula(control.desired);
    in_formula(control.price);
  }
  for (const Expression& row : settings.constraints.stated) in_formula(row);
  for (const DerivedQuantity& derived : settings.constraints.derived) in_formula(derived.operand);
  return tables;
}

}  // namespace orcon
