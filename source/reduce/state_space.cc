#include "reduce/state_space.h"

#include "model/simulation/sensors.h"
#include "model/simulation/tangent_body.h"
#include "qp/lapack.h"

namespace orcon::reduce {
namespace {

/// The body as a linear function of its free entries and its inputs. Each matrix has a column for
/// each input.
struct Loads {
  /// What the input sets the fixed entries to.
  Matrix lifts;
  /// The inflow and the readings that it brings beside those of its lift.
  Matrix inflows;
  Matrix readings;
};

std::vector<int> mean_sensors(const Scenario& scenario) {
  std::vector<int> means;
  for (int k = 0; k < length(scenario.sensors); ++k) {
    if (scenario.sensors[k].statistic == Sensor::Statistic::mean) means.push_back(k);
  }
  return means;
}

Matrix mean_readings(const FullModel& model, const Matrix& vectors) {
  const std::vector<int> means = mean_sensors(model.scenario());
  Matrix readings(length(means), vectors.cols());
  for (int k = 0; k < length(means); ++k) {
    const SensorStencil& stencil = model.space().sensors[means[k]];
    readings.row(k) = stencil.weights.transpose() * vectors(stencil.rows, Eigen::all);
  }
  return readings;
}

std::map<std::string, const TimeTable*> disturbances_of(Scenario scenario) {
  scenario.constraints = {};
  scenario.penalties.clear();
  scenario.desired_state.reset();
  for (Control& control : scenario.controls) control.price = control.desired = {};
  for (Sensor& sensor : scenario.sensors) {
    sensor.desired.reset();
    sensor.varying_weight.reset();
  }
  std::map<std::string, const TimeTable*> named;
  for (const TimeTable* table : scenario.current_tables()) named[table->name] = table;
  return named;
}

/// Sets the disturbances of the system too.
Loads loads_of(ThermalModel& model, const TangentBody& body, StateSpace& system) {
  const Scenario scenario = model.scenario();
  const FiniteElementModel& space = model.full_model()->space();
  const Vector state = space.initial_state;
  const double now = scenario.time.start;
  const auto tables = disturbances_of(scenario);
  const int controls = length(scenario.controls);
  const int last = controls + length(tables);
  const std::vector<int> means = mean_sensors(scenario);
  Loads loads{Matrix::Zero(state.size(), last + 1), Matrix::Zero(state.size(), last + 1),
              Matrix::Zero(length(means), last + 1)};
  for (int k = 0; k < length(space.lifted); ++k)
    loads.lifts.col(space.lifted[k]).head(space.layout.vertices) =
        space.lifts.col(k).array() * (1 - space.is_free.array());
  for (int k = 0; k < controls; ++k)
    loads.inflows.col(k) = body.inflow_change(0 * state, Vector::Unit(controls, k));

  const auto take = [&](int column, const Substitution& changes) {
    model.restart(std::make_shared<Scenario>(scenario.substituted(changes)), state);
    loads.lifts.col(column).head(space.layout.vertices) = space.data_at(DataTerm::Kind::fixed, now);
    loads.inflows.col(column) =
        body.inflow(state) - body.inflow_change(state, Vector::Zero(controls));
    loads.readings.col(column) = read_sensors(space, model.scenario(), 0 * state, now)(means);
  };
  system.present_disturbances.resize(length(tables));
  for (const auto& [name, table] : tables) {
    // A formula may bend in a table, so the change is a small one.
    constexpr double share = 1e-4;
    const double value = (*table)(now);
    system.present_disturbances[length(system.disturbances)] = value;
    const double change = share * std::max(max_norm(to_vector(table->values)), share);
    const auto moved = std::make_shared<TimeTable>(*table);
    for (double& row : moved->values) row += change;
    const int column = controls + length(system.disturbances);
    take(column, {{}, {{name, moved}}});
    take(last, {});
    for (Matrix* own : {&loads.lifts, &loads.inflows, &loads.readings})
      own->col(column) = (own->col(column) - own->col(last)) / change;
    system.disturbances.push_back(name);
  }
  take(last, {});
  for (Matrix* own : {&loads.lifts, &loads.inflows, &loads.readings})
    own->col(last) -= own->middleCols(controls, length(tables)) * system.present_disturbances;
  return loads;
}

/// Galerkin's projection on an orthonormal basis of free entries.
void project(const FullModel& model, const TangentBody& body, const Loads& loads,
             const Matrix& basis, StateSpace& system) {
  // What a massless node has of the largest capacity is rounding.
  constexpr double least_capacity = 1e-13;
  const long own = basis.cols();
  const long inputs = loads.lifts.cols();
  const Vector idle = Vector::Zero(length(model.scenario().controls));
  Matrix all(basis.rows(), own + inputs);
  all << basis, loads.lifts;
  Matrix stored(all.rows(), all.cols());
  Matrix inflows(all.rows(), all.cols());
  for (int k = 0; k < all.cols(); ++k) {
    stored.col(k) = body.stored(all.col(k));
    inflows.col(k) = body.inflow_change(all.col(k), idle);
  }
  inflows.rightCols(inputs) += loads.inflows;
  Matrix axes = basis.transpose() * stored.leftCols(own);
  const Vector capacities = own > 0 ? lapack::diagonalize(axes) : Vector();
  const long massive = (capacities.array() > least_capacity * max_norm(capacities)).count();
  const long massless = own - massive;
  // The state is the heat along the axes with a mass, over the root of that.
  const Matrix scaled =
      axes.rightCols(massive) * capacities.tail(massive).cwiseSqrt().cwiseInverse().asDiagonal();
  const Matrix tests = (basis * scaled).transpose();
  system.state = tests * body.stored(model.space().initial_state);

  // The coordinates of all those vectors, as functions of the state and the inputs.
  Matrix modes = Matrix::Zero(own + inputs, massive + inputs);
  modes.bottomRightCorner(inputs, inputs).setIdentity();
  modes.topLeftCorner(own, massive) = scaled;
  modes.topRightCorner(own, inputs) = -scaled * (tests * stored.rightCols(inputs));
  if (massless > 0) {
    const Matrix balances = (basis * axes.leftCols(massless)).transpose() * inflows;
    Matrix slopes = balances.leftCols(own) * axes.leftCols(massless);
    Matrix excess = balances * modes;
    lapack::solve(slopes, excess);
    modes.topRows(own) -= axes.leftCols(massless) * excess;
  }
  const Matrix changes = tests * inflows * modes;
  const Matrix readings = mean_readings(model, all) * modes;
  system.rates = changes.leftCols(massive);
  system.inputs = changes.rightCols(inputs);
  system.outputs = readings.leftCols(massive);
  system.feedthrough = readings.rightCols(inputs) + loads.readings;
}

/// Of each sensor after one step, two, four and so on: a column for a jump of each input, and one
/// for what the present state does under the present disturbances.
std::vector<Matrix> step_responses(const StateSpace& system, const TimeGrid& grid) {
  // The exponential, from an implicit step that is squared so often.
  constexpr int squarings = 20;
  const long size = system.rates.rows();
  const long inputs = system.inputs.cols();
  Matrix left = Matrix::Identity(size + inputs, size + inputs);
  Matrix advance = left;
  left.topLeftCorner(size, size) -= std::ldexp(grid.mean_step(), -squarings) * system.rates;
  left.topRightCorner(size, inputs) -= std::ldexp(grid.mean_step(), -squarings) * system.inputs;
  lapack::solve(left, advance);
  for (int count = 0; count < squarings; ++count) advance = lapack::product(advance, advance);
  Matrix starts = Matrix::Identity(size + inputs, size + inputs).rightCols(inputs);
  starts.col(inputs - 1).head(size) = system.state;
  starts.col(inputs - 1)
      .segment(size + inputs - 1 - length(system.disturbances), length(system.disturbances)) =
      system.present_disturbances;
  Matrix readings(system.outputs.rows(), size + inputs);
  readings << system.outputs, system.feedthrough;
  std::vector<Matrix> all;
  for (int steps = 1; steps < 2 * grid.steps; steps *= 2) {
    all.emplace_back(readings * (advance * starts));
    all.back().rightCols(1) -= readings * starts.rightCols(1);
    advance = lapack::product(advance, advance);
  }
  return all;
}

/// The largest difference of a response, as a share of that response's size.
double response_difference(const std::vector<Matrix>& rough, const std::vector<Matrix>& fine) {
  // A sensor that hardly responds to an input is held to this share of the one that responds most.
  constexpr double least_share = 1e-2;
  // A body at rest still moves by this much.
  constexpr double rounding = 1e-7;
  if (fine[0].size() == 0) return 0;
  Eigen::ArrayXXd sizes = 0 * fine[0];
  Eigen::ArrayXXd changes = sizes;
  for (int k = 0; k < length(fine); ++k) {
    sizes = sizes.max(fine[k].array().abs());
    changes = changes.max((fine[k] - rough[k]).array().abs());
  }
  changes.rightCols(1) -= rounding;
  const Eigen::ArrayXXd least = least_share * sizes.colwise().maxCoeff().replicate(sizes.rows(), 1);
  return (changes > 0).select(changes / sizes.max(least), 0).maxCoeff();
}

/// Appends what is new in a vector, unless that is only the error of its solve.
bool extend(Matrix& basis, Vector vector) {
  constexpr double least_share = 1e-7;
  const double size = vector.norm();
  for (int pass = 0; pass < 2; ++pass) vector -= basis * (basis.transpose() * vector);
  if (!(vector.norm() > least_share * size)) return false;
  basis.conservativeResize(Eigen::NoChange, basis.cols() + 1);
  basis.rightCols(1) = vector.normalized();
  return true;
}

/// On a block rational Krylov space of the inputs and the state, whose shifts take turns.
void reduce_onto_enough(FullModel& model, TangentBody& body, const Loads& loads,
                        StateSpace& system) {
  constexpr int most_rounds = 20;
  constexpr double share_of_tolerance = 0.1;
  const TimeGrid& grid = model.scenario().time;
  const Vector idle = Vector::Zero(length(model.scenario().controls));
  std::vector<Vector> sources{body.stored(model.space().initial_state)};
  for (int k = 0; k < loads.lifts.cols(); ++k) {
    sources.emplace_back(loads.inflows.col(k) + body.inflow_change(loads.lifts.col(k), idle));
    sources.push_back(body.stored(loads.lifts.col(k)));
  }
  Matrix basis(model.space().initial_state.size(), 0);
  extend(basis, model.space().initial_state.cwiseProduct(body.is_free()));
  std::vector<Matrix> responses;
  for (int round = 0; round < most_rounds && !sources.empty(); ++round) {
    for (const double step : {grid.duration / 4, std::sqrt(grid.duration * grid.mean_step()) / 4,
                              grid.mean_step() / 2}) {
      for (const Vector& source : std::exchange(sources, {})) {
        if (extend(basis, body.after(step, source)))
          sources.push_back(body.stored(basis.rightCols(1)));
        model.progress()("Reducing, basis vector", static_cast<int>(basis.cols()), 0);
      }
    }
    StateSpace larger = system;
    project(model, body, loads, basis, larger);
    const std::vector<Matrix> earlier = std::exchange(responses, step_responses(larger, grid));
    if (round > 0 && response_difference(earlier, responses) <=
                         share_of_tolerance * model.scenario().time_tolerance)
      return;
    system = std::move(larger);
  }
}

/// Without streams, the modes decay each on its own.
void decouple(StateSpace& system) {
  constexpr double asymmetry = 1e-9;
  if (system.rates.size() == 0 || !system.rates.isApprox(system.rates.transpose(), asymmetry))
    return;
  Matrix axes = -(system.rates + system.rates.transpose()) / 2;
  system.rates = Vector(-lapack::diagonalize(axes)).asDiagonal();
  system.inputs = axes.transpose() * system.inputs;
  system.state = axes.transpose() * system.state;
  system.outputs *= axes;
}

}  // namespace

StateSpace state_space_of(ThermalModel& model) {
  // About as many modes as a mesh gets.
  constexpr int most_exact_nodes = 50;
  FullModel& full = *model.full_model();
  TangentBody body(full, Vector::Zero(length(model.scenario().controls)));
  StateSpace system;
  for (const int sensor : mean_sensors(model.scenario()))
    system.sensors.push_back(model.scenario().sensors[sensor].name.value);
  const Loads loads = loads_of(model, body, system);
  const int size = full.space().layout.size();
  if (!model.scenario().body.has_mesh() && size <= most_exact_nodes) {
    project(full, body, loads, Matrix::Identity(size, size), system);
  } else {
    reduce_onto_enough(full, body, loads, system);
  }
  decouple(system);
  return system;
}

}  // namespace orcon::reduce
