#include "model/scenario.h"

namespace orcon::model {
namespace {

/// Visits each Field, and each Expression whose first variable is the time.
template <typename Stated, typename OnField, typename OnFormula>
void for_each_formula(Stated& scenario, const OnField& on_field, const OnFormula& on_formula) {
  for (auto* parts :
       {&scenario.body.materials, &scenario.body.boundaries, &scenario.body.contacts}) {
    for (auto& part : *parts) {
      for (auto& entry : part.fields) on_field(entry.second);
    }
  }
  for (auto& sensor : scenario.sensors) {
    on_field(sensor.relative_to);
    if (sensor.desired) on_field(*sensor.desired);
  }
  if (scenario.desired_state) on_field(*scenario.desired_state);
  for (auto& control : scenario.controls) {
    on_field(control.gain);
    if (control.power) on_formula(*control.power);
    on_formula(control.desired);
    on_formula(control.price);
  }
  for (auto& row : scenario.constraints.stated) on_formula(row);
  for (auto& derived : scenario.constraints.derived) on_formula(derived.operand);
}

void collect_tables(const Expression& formula, int time, std::vector<const TimeTable*>& tables) {
  for (const Expression& operand : formula.operands) {
    if (formula.table && operand.kind == Expression::Kind::variable && operand.variable == time)
      tables.push_back(formula.table.get());
    collect_tables(operand, time, tables);
  }
}

}  // namespace

std::vector<const Field*> Body::fields() const {
  std::vector<const Field*> all;
  for (const auto* parts : {&materials, &boundaries, &contacts}) {
    for (const Part& part : *parts) {
      for (const auto& entry : part.fields) all.push_back(&entry.second);
    }
  }
  return all;
}

std::vector<const Field*> Body::given(const std::string& entry) const {
  std::vector<const Field*> all;
  for (const Part& material : materials) {
    if (const Field* field = material.find(entry)) all.push_back(field);
  }
  return all;
}

Scenario Scenario::substituted(const Substitution& changes) const {
  Scenario other = *this;
  const auto change = [&](auto& formula) { formula = formula.substituted(changes); };
  for_each_formula(other, change, change);
  return other;
}

std::vector<const TimeTable*> Scenario::current_tables() const {
  std::vector<const TimeTable*> tables;
  for_each_formula(
      *this, [&](const Field& field) { collect_tables(field.formula(), 3, tables); },
      [&](const Expression& formula) { collect_tables(formula, 0, tables); });
  return tables;
}

}  // namespace orcon::model
