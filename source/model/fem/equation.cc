#include "model/fem/equation.h"

#include "model/mesh/element_map.h"
#include "text/words.h"

namespace orcon::model {
namespace {

[[noreturn]] void fail_without_area(const Text& region) {
  throw InputError(region.place,
                   "the boundary " + in_quotes(region.value) + " lies on the axis, and has no area",
                   "Use a point or a region there.");
}

}  // namespace

Equation::Equation(const Mesh& mesh, const Scenario& scenario, FunctionSpace& space,
                   FiniteElementModel& model)
    : mesh_(mesh),
      scenario_(scenario),
      space_(space),
      model_(model),
      varying_(scenario, space, model),
      readings_(scenario.sensors.size()) {
  const int count = model.layout.vertices;
  model.vertex_count = space.vertex_count;
  model.cell_count = space.cell_count;
  model.points.resize(count);
  for (int vertex = 0; vertex < length(mesh.vertices); ++vertex) {
    if (row_of(vertex) >= 0) model.points[row_of(vertex)] = mesh.vertices[vertex];
  }
  // Formulas are taken at all points, and must be valid there.
  std::fill(model.points.begin() + space.own_count, model.points.end(),
            mesh.vertices.empty() ? Point{} : mesh.vertices[0]);
  model.drive = Matrix::Zero(count, length(scenario.controls));
  model.is_free = Vector::Ones(count);
  model.initial_state = Vector::Zero(count);
  if (scenario.body.given("Initial state").size() > 1) capacities_ = Vector::Zero(count);
}

int Equation::declare(DataTerm::Kind kind, const Field& field) {
  if (field.is_zero()) return -1;
  for (int k = 0; k < length(model_.data); ++k) {
    if (model_.data[k].kind == kind && model_.data[k].field.label().value == field.label().value)
      return k;
  }
  model_.data.push_back({kind, field, {}, {}});
  weights_.emplace_back();
  return length(weights_) - 1;
}

void Equation::add(const std::shared_ptr<SparseOperator>& matrix, const Element& element,
                   const ElementMatrix& values, const Dofs& columns) const {
  for (int i = 0; i < length(element.vertices); ++i) {
    if (row_of(element.vertices[i]) >= 0)
      matrix->add(element.dofs[i], columns, values.row(i).data());
  }
}

Expression Equation::surroundings(const Zone& zone) const {
  Expression sum = zone.part.find("Temperature")->formula();
  for (const int control : zone.drivers)
    sum = sum +
          controls()[control].gain.formula() * Expression::unknown(variable::first_named + control);
  return sum;
}

void Equation::add_storage(const Element& element, const ElementMatrix& capacity) {
  add(mass_, element, capacity, element.dofs);
}

void Equation::add_start(const Element& element, const Field& capacity, const Field& start) {
  if (capacities_.size() == 0) return;
  const ElementMatrix mass = capacity.varies() ? element.mass() : element.mass(capacity);
  for (int i = 0; i < length(element.vertices); ++i) {
    const int row = row_of(element.vertices[i]);
    if (row < 0) continue;
    const Point& point = model_.points[row];
    const std::array values{point[0], point[1], point[2], 0.0, start(point)};
    if (capacity.varies() && !capacity.is_valid_at(values.data()))
      throw capacity.fault_at(values.data());
    const double weight =
        mass.row(i).sum() * (capacity.varies() ? capacity.formula()(values.data()) : 1);
    capacities_[row] += weight;
    model_.initial_state[row] += weight * values[variable::temperature];
  }
}

void Equation::add_outflow(const Element& element, const ElementMatrix& conductance) {
  add(stiffness_, element, conductance, element.dofs);
}

void Equation::add_exchange(const Element& element, const ElementMatrix& conductance) {
  add_outflow(element, conductance);
  add(stiffness_, element, -conductance, element.partners);
}

void Equation::add_node_exchange(int node, const Element& element,
                                 const ElementMatrix& conductance) {
  add_outflow(element, conductance);
  for (int i = 0; i < length(element.vertices); ++i) {
    if (const int row = row_of(element.vertices[i]); row >= 0)
      to_nodes_.emplace_back(row, node, -conductance.row(i).sum());
  }
}

void Equation::add_data(int number, const std::vector<int>& vertices, const ElementMatrix& matrix) {
  if (number < 0) return;
  Triplets& weights = weights_[number];
  const bool varies = model_.data[number].field.depends_on_place();
  for (int i = 0; i < length(vertices); ++i) {
    const int row = row_of(vertices[i]);
    if (row < 0) continue;
    if (!varies) weights.emplace_back(row, 0, matrix.row(i).sum());
    for (int j = 0; varies && j < length(vertices); ++j)
      weights.emplace_back(row, vertices[j], matrix(i, j));
  }
}

void Equation::add_drive(int control, const Element& element, const ElementMatrix& gain) {
  for (int i = 0; i < length(element.vertices); ++i) {
    if (const int row = row_of(element.vertices[i]); row >= 0)
      model_.drive(row, control) += gain.row(i).sum();
  }
}

int Equation::declare_driven(const Zone& zone, int ambient) {
  model_.driven_faces.push_back({zone.drivers,
                                 zone.part.type == Part::Type::fixed,
                                 ambient,
                                 {},
                                 std::vector<double>(zone.drivers.size())});
  return length(model_.driven_faces) - 1;
}

void Equation::add_transfer(int number, const Element& element, const ElementMatrix& transfer) {
  DrivenFaces& faces = model_.driven_faces[number];
  for (int k = 0; k < length(faces.controls); ++k) {
    ElementMatrix gain = transfer;
    for (int corner = 0; corner < gain.cols(); ++corner) {
      const double own = scenario_.controls[faces.controls[k]].gain(element.corner(corner));
      gain.col(corner) *= own;
      const int row = row_of(element.vertices[corner]);
      if (row < 0) continue;
      faces.inflows[k] += own * transfer.col(corner).sum();
      if (k == 0) faces.weights[row] += transfer.col(corner).sum();
    }
    add_drive(faces.controls[k], element, gain);
  }
}

void Equation::add_zone(const Zone& zone, const Element& element) {
  varying_.add_zone(zone, element);
  for (const int vertex : element.vertices) {
    if (zone.part.type == Part::Type::fixed)
      fixed_by_[vertex] = std::max(fixed_by_[vertex], {zone.number, &zone});
  }
  if (!zone.observed && zone.sensors.empty()) return;
  const ElementMatrix plain = element.mass();
  if (zone.observed) add(observed_mass_, element, plain, element.dofs);
  for (const int sensor : zone.sensors) {
    for (int i = 0; i < length(element.vertices); ++i) {
      if (const int row = row_of(element.vertices[i]); row >= 0)
        readings_[sensor][row] += plain.row(i).sum();
    }
  }
}

void Equation::fix_vertices(const ZoneData& zones) {
  std::vector<int>& lifted = model_.lifted;
  std::map<const Zone*, int> temperatures;
  std::map<const Zone*, int> driven;
  for (const Zone& zone : zones.facets) {
    if (zone.part.type != Part::Type::fixed) continue;
    lifted = united(std::move(lifted), zone.drivers);
    temperatures[&zone] = declare(DataTerm::Kind::fixed, *zone.part.find("Temperature"));
    if (!zone.drivers.empty()) driven[&zone] = declare_driven(zone, -1);
  }
  model_.lifts = Matrix::Zero(length(model_.points), length(lifted));
  for (const auto& [vertex, owner] : fixed_by_) {
    const int row = row_of(vertex);
    if (row < 0) continue;
    model_.is_free[row] = 0;
    if (driven.count(owner.second) > 0) model_.driven_faces[driven[owner.second]].weights[row] = 1;
    add_data(temperatures[owner.second], {vertex}, ElementMatrix::Ones(1, 1));
    for (const int control : owner.second->drivers) {
      model_.lifts(row, std::find(lifted.begin(), lifted.end(), control) - lifted.begin()) =
          scenario_.controls[control].gain(model_.points[row]);
    }
  }
}

void Equation::finish_data() {
  for (int k = 0; k < length(weights_); ++k) {
    DataTerm& term = model_.data[k];
    Triplets weights = std::move(weights_[k]);
    std::vector<int> column_of_vertex(mesh_.vertices.size(), -1);
    for (auto& entry : weights) {
      int& column = column_of_vertex[entry.col()];
      if (column < 0) {
        column = length(term.points);
        term.points.push_back(mesh_.vertices[entry.col()]);
      }
      entry = {entry.row(), column, entry.value()};
    }
    term.weights = row_matrix(length(model_.points), length(term.points), weights);
  }
}

void Equation::finish_controls() {
  const Vector sums = model_.team.sum(model_.drive.colwise().sum().transpose());
  model_.inflow_per_unit = model_.ambient_per_unit = Vector::Zero(sums.size());
  for (int k = 0; k < length(sums); ++k) {
    const Control& control = scenario_.controls[k];
    const bool heats = control.action != Control::Action::adds_to_temperature;
    (heats ? model_.inflow_per_unit : model_.ambient_per_unit)[k] = sums[k];
    if (!control.power) continue;
    std::vector<SparseMatrix*> varying;
    double measure = sums[k];
    for (VaryingTerm& term : model_.varying_terms) {
      if (term.account != VaryingTerm::Account::heater || term.controls[0] != k) continue;
      varying.push_back(&term.weights);
      measure += model_.team.sum(term.weights.sum());
    }
    if (!(measure > 0)) fail_without_area(control.region);
    for (SparseMatrix* weights : varying) *weights /= measure;
    if (control.power->varies()) continue;
    model_.drive.col(k) *= (*control.power)({}) / measure;
    model_.inflow_per_unit[k] = (*control.power)({}) * (sums[k] / measure);
  }
}

void Equation::read_at_point(int sensor, const Eigen::Vector3d& point) {
  // Ranks agree on one cell, of which each holds a copy if it owns one of its vertices.
  const Location own = locate_point(mesh_, point);
  const std::vector<Team::Message> found = model_.team.all_gather(
      {own.distance, own.cell < 0 ? 0 : static_cast<double>(mesh_.cell_ids[own.cell]),
       own.reference[0], own.reference[1], own.reference[2]});
  const Team::Message& best = *std::min_element(found.begin(), found.end());
  const auto id = std::find(mesh_.cell_ids.begin(), mesh_.cell_ids.end(), std::llround(best[1]));
  if (id == mesh_.cell_ids.end()) return;
  const auto cell = static_cast<int>(id - mesh_.cell_ids.begin());
  for (int corner = 0; corner < mesh_.cells.corners; ++corner) {
    const int row = row_of(mesh_.cells[cell][corner]);
    if (row >= 0)
      readings_[sensor][row] =
          ElementMap::of_cell(mesh_, cell).shape_value(corner, Position(&best[2]));
  }
}

void Equation::point_at_quantity(const Sensor& sensor, SensorStencil& stencil) const {
  // What a point on the border of a region takes from the vertices beyond it.
  constexpr double rounding = 1e-9;
  if (sensor.quantity == Sensor::Quantity::heat_flow)
    stencil = {{model_.layout.first_flow() + sensor.number}, Vector::Ones(1), {Point{}}};
  if (sensor.quantity != Sensor::Quantity::reaction) return;
  const bool is_point = sensor.site == Sensor::Site::point;
  bool is_outside = false;
  for (int k = 0; k < length(stencil.rows); ++k) {
    is_outside = is_outside || (model_.reaction_volumes(stencil.rows[k], sensor.number) == 0 &&
                                (!is_point || stencil.weights[k] > rounding));
    stencil.rows[k] += (1 + sensor.number) * model_.layout.vertices;
  }
  if (!model_.team.any(is_outside) && model_.team.any(!stencil.rows.empty())) return;
  throw InputError(sensor.name.place,
                   "the sensor " + in_quotes(sensor.name.value) + " lies outside the region of " +
                       in_quotes(scenario_.body.reactions[sensor.number].name.value),
                   "Move it, or widen the reaction's Region.");
}

void Equation::finish_sensors(const Matrix& sensor_points) {
  for (int k = 0; k < length(scenario_.sensors); ++k) {
    const Sensor& sensor = scenario_.sensors[k];
    const bool is_point = sensor.site == Sensor::Site::point;
    if (is_point) read_at_point(k, sensor_points.col(k));
    for (const int node : sensor.nodes) {
      if (model_.layout.nodes > 0) readings_[k][model_.layout.first_node() + node] = 1;
    }
    const Point centre{sensor_points(0, k), sensor_points(1, k), sensor_points(2, k)};
    SensorStencil& stencil = model_.sensors.emplace_back();
    stencil.weights.resize(length(readings_[k]));
    for (const auto& [row, weight] : readings_[k]) {
      stencil.weights[length(stencil.rows)] = weight;
      stencil.rows.push_back(row);
      stencil.points.push_back(is_point ? centre : model_.points[row]);
    }
    point_at_quantity(sensor, stencil);
    const double measure = model_.team.sum(stencil.weights.sum());
    if (sensor.statistic != Sensor::Statistic::mean) continue;
    if (!(measure > 0)) fail_without_area(sensor.where);
    stencil.weights /= measure;
  }
}

void Equation::finish_lifts() {
  if (model_.lifted.empty()) return;
  if (!scenario_.body.varies) model_.lifts = model_.lifts_of(model_.lifts);
  for (int k = 0; k < length(model_.lifted); ++k)
    model_.drive.col(model_.lifted[k]) -= model_.stiffness * model_.lifts.col(k);
}

void Equation::finish_mesh(const ZoneData& zones) {
  const int nodes = length(scenario_.body.network.nodes);
  const auto completed = [&](const std::shared_ptr<SparseOperator>& entries,
                             const Triplets& to_nodes) {
    if (entries) entries->compress();
    return DistributedMatrix{
        model_.team, entries, row_matrix(space_.own_count, nodes, to_nodes), {}};
  };
  model_.mass = completed(mass_, {});
  model_.stiffness = completed(stiffness_, to_nodes_);
  model_.observed_mass = completed(observed_mass_, {});
  model_.team.together([&] {
    fix_vertices(zones);
    finish_data();
    if (!scenario_.body.has_mesh()) return;
    model_.initial_state =
        capacities_.size() > 0
            ? Vector(model_.initial_state.cwiseQuotient(capacities_))
            : scenario_.body.materials[0].find("Initial state")->at(model_.points, 0);
  });
  varying_.finish();
}

void Equation::finish(const Matrix& sensor_points) {
  finish_controls();
  finish_sensors(sensor_points);
  finish_lifts();
  model_.begin_at(scenario_);
}

}  // namespace orcon::model
