#include "model/simulation/varying_equation.h"

#include <fmt/format.h>

#include "model/simulation/sensors.h"
#include "text/words.h"

namespace orcon::model {
namespace {

void append_matrix(Triplets& all, const DistributedMatrix& matrix, double factor,
                   const StateLayout& layout) {
  for (const auto& entry : matrix.vertex_entries()) {
    if (entry.value() != 0)
      all.emplace_back(entry.row(), layout.entry_of(entry.col()), factor * entry.value());
  }
  for (const auto& entry : matrix.node_entries())
    all.emplace_back(entry.row(), entry.col(), factor * entry.value());
}

std::string name_of_variable(const Scenario& scenario, int index) {
  if (index == variable::temperature) return "temperature";
  if (index < scenario.sensor_variable(0))
    return scenario.controls[index - variable::first_named].name;
  if (index < scenario.reaction_variable(0))
    return scenario.sensors[index - scenario.sensor_variable(0)].name.value;
  return scenario.body.reactions[index - scenario.reaction_variable(0)].name.value;
}

/// `values` holds typical ones for all variables.
void refuse_jump(const Field& field, int index, std::vector<double> values,
                 const Scenario& scenario) {
  // Beyond any temperature, and the usual units of a control.
  constexpr double reach = 1e4;
  for (const double time : {scenario.time.start, scenario.time.middle(), scenario.time.end()}) {
    values[variable::time] = time;
    const std::optional<double> place = find_jump(field.formula(), values, index, reach);
    if (!place) continue;
    const std::string name = name_of_variable(scenario, index);
    const bool is_control = index >= variable::first_named && index < scenario.sensor_variable(0);
    throw InputError(field.label().place,
                     fmt::format("{} jumps at {} = {:g}, and its derivative is needed",
                                 in_quotes(field.label().value), name, *place),
                     is_control ? fmt::format("Write it like '10 + 250 * {}', with 'Levels = 0, 1' "
                                              "for a control that is on or off.",
                                              name)
                                : "Let it change over a range, as a table with linear "
                                  "interpolation or tanh does.");
  }
}

}  // namespace

VaryingEquation::VaryingEquation(const FiniteElementModel& space, const Scenario& scenario)
    : space_(space), scenario_(&scenario) {
  const StateLayout& own = layout();
  const int count = own.vertices;
  is_free = Vector::Zero(own.size());
  is_free.head(count) = space.is_free;
  Triplets stored;
  Triplets conducted;
  append_matrix(stored, space.mass, 1, own);
  append_matrix(conducted, space.stiffness, -1, own);
  const auto volumes = space.reaction_volumes.reshaped();
  for (int k = 0; k < length(volumes); ++k) {
    is_free[count + k] = volumes[k] > 0 ? 1 : 0;
    stored.emplace_back(count + k, count + k, volumes[k]);
  }
  // The state has the lifts in it, so they must not count twice.
  Matrix drive = space.drive;
  for (int k = 0; k < length(space.lifted); ++k)
    drive.col(space.lifted[k]) += space.stiffness * space.lifts.col(k);
  for (int control = 0; control < drive.cols(); ++control) {
    for (int row = 0; row < count; ++row) {
      if (drive(row, control) != 0)
        conducted.emplace_back(row, own.first_control() + control, drive(row, control));
    }
  }
  capacities = row_matrix(own.size(), own.extended_size(), stored);
  conductances = row_matrix(own.size(), own.extended_size(), conducted);
  capacity_diagonal = capacities.diagonal();
  conductance_diagonal = conductances.diagonal();

  std::vector<const Expression*> formulas;
  for (const VaryingTerm& term : space.varying_terms) {
    add_integrals(term);
    formulas.push_back(&term.formula);
  }
  named_sensors_ = sensors_in(formulas, scenario);
  for (const Field* field : scenario.equation_fields())
    varies_in_time_ = varies_in_time_ || field->depends_on_time();
  require_continuity(variable::temperature, variable::first_named);
  require_continuity(scenario.sensor_variable(0), scenario.reaction_variable(own.quantities - 1));
}

void VaryingEquation::add_integrals(const VaryingTerm& term) {
  std::vector<Antiderivative>& own = integrals_.emplace_back();
  if (term.kind == VaryingTerm::Kind::flow) return;
  // They begin at a temperature that the body has, where the formula must be valid.
  Matrix highest = Matrix::Constant(1, 1, -infinity);
  for (const int vertex : term.vertices) {
    if (vertex < layout().vertices) highest(0) = std::max(highest(0), space_.initial_state[vertex]);
  }
  const double origin = space_.team.max(highest)(0);
  const bool is_uniform = term.formula.variables().size() == 1;
  for (const Point& point : term.points) {
    own.emplace_back(term.formula.with_variables([&](int index) {
      return index == variable::temperature ? Expression::unknown(0)
                                            : Expression::constant(point.at(index));
    }),
                     origin);
    if (is_uniform) break;
  }
}

bool VaryingEquation::is_linear() const {
  return std::all_of(space_.varying_terms.begin(), space_.varying_terms.end(),
                     [](const VaryingTerm& term) {
                       return term.kind == VaryingTerm::Kind::flow &&
                              term.formula.degree(variable::temperature) <= 1;
                     });
}

void VaryingEquation::require_continuity(int first, int last) const {
  // Neither 0 nor 1, at which a factor would hide a jump.
  std::vector<double> values(scenario_->reaction_variable(layout().quantities - 1), 0.5);
  space_.team.together([&] {
    for (const VaryingTerm& term : space_.varying_terms) {
      // The integrals of storage and conduction are continuous anyway.
      if (term.kind != VaryingTerm::Kind::flow || term.points.empty()) continue;

      std::copy_n(term.points[term.points.size() / 2].begin(), 3, values.begin());
      values[variable::temperature] = space_.initial_state[term.vertices[0]];
      for (const Field& field : term.fields) {
        for (const int index : field.formula().variables()) {
          if (index >= first && index < last) refuse_jump(field, index, values, *scenario_);
        }
      }
    }
  });
}

Vector VaryingEquation::extended_change(const Vector& change, const Vector& controls) const {
  Vector all;
  extend_change(change, controls, all);
  return all;
}

void VaryingEquation::extend_change(const Vector& change, const Vector& controls,
                                    Vector& all) const {
  const StateLayout& own = layout();
  all.resize(own.extended_size());
  all.head(own.size()) = change;
  if (space_.team.size() > 1)
    all.segment(own.size(), length(own.neighbours)) =
        space_.at_neighbours(change.head(own.vertices));
  all.segment(own.first_control(), own.controls) = controls;
  all.tail(own.sensors).setZero();
  if (named_sensors_.empty()) return;
  for (const int sensor : named_sensors_) {
    const SensorStencil& stencil = space_.sensors[sensor];
    for (int k = 0; k < length(stencil.rows); ++k)
      all[own.first_sensor() + sensor] += stencil.weights[k] * change[stencil.rows[k]];
  }
  all.tail(own.sensors) = space_.team.sum(all.tail(own.sensors));
}

void VaryingEquation::extend(const Vector& state, const Vector& controls, double time,
                             Vector& all) const {
  extend_change(state, controls, all);
  if (!named_sensors_.empty() && named_sensors_[0] < scenario_->first_node_sensor())
    all.tail(layout().sensors) = named_readings(space_, *scenario_, named_sensors_, state, time);
}

void VaryingEquation::fix_change(Vector& change, const Vector& controls) const {
  auto temperatures = change.head(layout().vertices);
  temperatures.array() *= space_.is_free.array();
  if (!space_.lifted.empty()) temperatures += space_.lifts * controls(space_.lifted);
}

void VaryingEquation::fix(Vector& state, const Vector& controls, double time) const {
  fix_change(state, controls);
  if (space_.has(DataTerm::Kind::fixed, false))
    state.head(layout().vertices) += space_.data_at(DataTerm::Kind::fixed, time);
}

}  // namespace orcon::model
