#include "model/fem/data_builder.h"

#include "mip/disjunctions.h"
#include "model/mesh/element_map.h"
#include "text/words.h"

namespace orcon {
namespace {

/// The formulas that are not zero, in the same order on all ranks.
std::vector<std::pair<DataTerm::Kind, const Field*>> data_fields(const HeatSettings& settings) {
  using Kind = DataTerm::Kind;
  std::vector<std::pair<Kind, const Field*>> fields;
  const auto add = [&](Kind kind, const Field* field) {
    if (field != nullptr && !field->is_zero()) fields.emplace_back(kind, field);
  };
  for (const Material& material : settings.materials) add(Kind::inflow, material.source.get());
  for (const Boundary& boundary : settings.boundaries) {
    add(Kind::inflow, &boundary.flux);
    add(boundary.type == Boundary::Type::fixed ? Kind::fixed : Kind::ambient,
        &boundary.temperature);
  }
  return fields;
}

[[noreturn]] void fail_without_area(const Text& region) {
  throw InputError(region.place,
                   "the boundary " + in_quotes(region.value) + " lies on the axis, and has no area",
                   "Use a point or a region there.");
}

}  // namespace

DataBuilder::DataBuilder(const Mesh& mesh, const HeatSettings& settings, const ZoneData& zones,
                         const std::vector<int>& rows, FiniteElementModel& model)
    : mesh_(mesh),
      settings_(settings),
      zones_(zones),
      rows_(rows),
      model_(model),
      readings_(settings.sensors.size()) {
  const int count = length(model.points);
  model.drive = Matrix::Zero(count, length(settings.controls));
  model.is_free = Vector::Ones(count);
  model.initial_state = Vector::Zero(count);
  const auto has_own_start = [](const Material& material) {
    return material.initial_state != nullptr;
  };
  if (std::any_of(settings.materials.begin() + 1, settings.materials.end(), has_own_start))
    capacities_ = Vector::Zero(count);
}

void DataBuilder::add_data(DataTerm::Kind kind, const Field& field,
                           const std::vector<int>& vertices, const ElementMatrix& matrix) {
  if (field.is_zero()) return;
  Triplets& weights = weights_[{kind, &field}];
  const bool varies = field.depends_on_place();
  for (int i = 0; i < length(vertices); ++i) {
    const int row = rows_[vertices[i]];
    if (row < 0) continue;
    if (!varies) weights.emplace_back(row, 0, matrix.row(i).sum());
    for (int j = 0; varies && j < length(vertices); ++j)
      weights.emplace_back(row, vertices[j], matrix(i, j));
  }
}

void DataBuilder::add_readings(const ZoneData::Zone& zone, const std::vector<int>& vertices,
                               const ElementMatrix& plain) {
  for (const int sensor : zone.sensors) {
    for (int i = 0; i < length(vertices); ++i) {
      if (rows_[vertices[i]] >= 0) readings_[sensor][rows_[vertices[i]]] += plain.row(i).sum();
    }
  }
}

void DataBuilder::add_heating(int control, const std::vector<int>& vertices,
                              const ElementMatrix& gain) {
  for (int i = 0; i < length(vertices); ++i) {
    if (rows_[vertices[i]] >= 0) model_.drive(rows_[vertices[i]], control) += gain.row(i).sum();
  }
}

void DataBuilder::add_cell(int zone, const std::vector<int>& vertices, const ElementMatrix& plain,
                           const ElementMatrix& capacity) {
  const Material& material = zones_.cells[zone].material;
  add_data(DataTerm::Kind::inflow, *material.source, vertices, plain);
  add_readings(zones_.cells[zone], vertices, plain);
  // Where materials meet, a vertex takes the mean that keeps their heat.
  for (int i = 0; capacities_.size() > 0 && i < length(vertices); ++i) {
    const int row = rows_[vertices[i]];
    if (row < 0) continue;
    capacities_[row] += capacity.row(i).sum();
    model_.initial_state[row] +=
        capacity.row(i).sum() * (*material.initial_state)(model_.points[row]);
  }
}

void DataBuilder::add_facet(int zone, const std::vector<int>& vertices, const ElementMatrix& plain,
                            const ElementMatrix& transfer) {
  const ZoneData::Facets& facets = zones_.facets[zone];
  add_readings(facets, vertices, plain);
  if (facets.boundary < 0) return;
  const Boundary& boundary = settings_.boundaries[facets.boundary];
  add_data(DataTerm::Kind::inflow, boundary.flux, vertices, plain);
  if (boundary.type == Boundary::Type::fixed) {
    for (const int vertex : vertices)
      fixed_by_[vertex] = std::max(fixed_by_[vertex], {facets.boundary, zone});
  }
  if (boundary.type != Boundary::Type::convective) return;
  add_data(DataTerm::Kind::ambient, boundary.temperature, vertices, transfer);
  for (const int control : facets.drivers) {
    ElementMatrix gain = transfer;
    for (int j = 0; j < length(vertices); ++j)
      gain.col(j) *= settings_.controls[control].gain(mesh_.vertices[vertices[j]]);
    add_heating(control, vertices, gain);
  }
}

void DataBuilder::fix_vertices() {
  std::vector<int>& lifted = model_.lifted;
  for (const ZoneData::Facets& facets : zones_.facets) {
    if (facets.boundary >= 0 && settings_.boundaries[facets.boundary].type == Boundary::Type::fixed)
      lifted = united(std::move(lifted), facets.drivers);
  }
  model_.lifts = Matrix::Zero(length(model_.points), length(lifted));
  for (const auto& [vertex, owner] : fixed_by_) {
    const int row = rows_[vertex];
    if (row < 0) continue;
    model_.is_free[row] = 0;
    add_data(DataTerm::Kind::fixed, settings_.boundaries[owner.first].temperature, {vertex},
             ElementMatrix::Ones(1, 1));
    for (const int control : zones_.facets[owner.second].drivers) {
      model_.lifts(row, std::find(lifted.begin(), lifted.end(), control) - lifted.begin()) =
          settings_.controls[control].gain(model_.points[row]);
    }
  }
}

void DataBuilder::finish_data() {
  for (const auto& [kind, field] : data_fields(settings_)) {
    DataTerm& term = model_.data.emplace_back(DataTerm{kind, field, {}, {}});
    Triplets weights = std::move(weights_[{kind, field}]);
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

void DataBuilder::finish_controls() {
  const Vector sums = model_.team.sum(model_.drive.colwise().sum().transpose());
  model_.inflow_per_unit = model_.ambient_per_unit = Vector::Zero(sums.size());
  for (int k = 0; k < length(sums); ++k) {
    const Control& control = settings_.controls[k];
    if (control.power && !(sums[k] > 0)) fail_without_area(control.region);
    if (control.power) model_.drive.col(k) *= *control.power / sums[k];
    const bool heats = control.action != Control::Action::adds_to_temperature;
    (heats ? model_.inflow_per_unit : model_.ambient_per_unit)[k] = control.power.value_or(sums[k]);
  }
}

void DataBuilder::read_at_point(int sensor, const Eigen::Vector3d& point) {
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
    const int row = rows_[mesh_.cells[cell][corner]];
    if (row >= 0)
      readings_[sensor][row] =
          ElementMap::of_cell(mesh_, cell).shape_value(corner, Position(&best[2]));
  }
}

void DataBuilder::finish_sensors(const Matrix& sensor_points) {
  for (int k = 0; k < length(settings_.sensors); ++k) {
    const Sensor& sensor = settings_.sensors[k];
    const bool is_point = sensor.site == Sensor::Site::point;
    if (is_point) read_at_point(k, sensor_points.col(k));
    const Point centre{sensor_points(0, k), sensor_points(1, k), sensor_points(2, k)};
    SensorStencil& stencil = model_.sensors.emplace_back();
    stencil.weights.resize(length(readings_[k]));
    for (const auto& [row, weight] : readings_[k]) {
      stencil.weights[length(stencil.rows)] = weight;
      stencil.rows.push_back(row);
      stencil.points.push_back(is_point ? centre : model_.points[row]);
    }
    const double measure = model_.team.sum(stencil.weights.sum());
    if (sensor.statistic != Sensor::Statistic::mean) continue;
    if (!(measure > 0)) fail_without_area(sensor.where);
    stencil.weights /= measure;
  }
}

void DataBuilder::finish_lifts() {
  if (model_.lifted.empty()) return;
  model_.lifts = model_.lifts_of(model_.lifts);
  for (int k = 0; k < length(model_.lifted); ++k)
    model_.drive.col(model_.lifted[k]) -= model_.stiffness * model_.lifts.col(k);
}

void DataBuilder::finish(const Matrix& sensor_points) {
  model_.team.together([&] {
    fix_vertices();
    finish_data();
    model_.initial_state = capacities_.size() > 0
                               ? Vector(model_.initial_state.cwiseQuotient(capacities_))
                               : settings_.materials[0].initial_state->at(model_.points, 0);
  });
  finish_controls();
  finish_sensors(sensor_points);
  finish_lifts();
  model_.begin_at(settings_.time.start);
}

}  // namespace orcon
