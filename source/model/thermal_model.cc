#include "model/thermal_model.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "model/fem/data_checks.h"
#include "model/fem/heat_sinks.h"
#include "model/mesh/body_mesh.h"
#include "model/mesh/partition.h"
#include "model/mesh/survey.h"
#include "model/simulation/steady_start.h"
#include "model/view/vtk_writer.h"
#include "parallel/memory.h"

namespace orcon::model {
namespace {

/// About the peak, which falls in deal.II's set-up.
double bytes_per_cell(const Mesh& mesh) {
  if (mesh.dimension < 3) return mesh.is_simplicial() ? 900 : 1400;
  return mesh.is_simplicial() ? 1400 : 3200;
}

}  // namespace

ThermalModel::ThermalModel(std::shared_ptr<const Scenario> given, const MpiTeam& team,
                           HeatMonitor monitor, Purpose purpose)
    : scenario_(std::move(given)),
      team_(team),
      monitor_(std::move(monitor)),
      memory_(memory_per_rank(team)) {
  const Scenario& scenario = *scenario_;
  constexpr double fewest_cells_per_rank = 16;
  constexpr double most_cells_of_a_small_mesh = 2e5;
  constexpr double most_cells = 2e9;
  LoadedMesh loaded;
  double cells = 0;
  const bool has_mesh = scenario.body.has_mesh();
  Matrix sensor_points = Matrix::Zero(3, length(scenario.sensors));
  Matrix probes = Matrix::Zero(3, 1);
  team.on_root([&] {
    loaded.mesh.dimension = loaded.regions.dimension = 0;
    if (!has_mesh) return;
    loaded = load_mesh(scenario.body, memory_ * team.size());
    open_contacts(loaded, scenario.body);
    sensor_points = place_sensors(loaded, scenario.sensors);
    probes = spread_points(loaded.mesh);
    if (purpose == Purpose::check) survey_ = survey_regions(loaded.mesh, loaded.regions);
    cells =
        std::ldexp(loaded.mesh.cells.count(), loaded.mesh.dimension * scenario.body.refinements);
    const std::string what = fmt::format("the mesh with {:.3g} cells", cells);
    require_memory(cells * bytes_per_cell(loaded.mesh) / team.size(), memory_, what,
                   scenario.body.refinements_place,
                   "Lower Mesh/Refinements, or run on more nodes.");
    if (cells > most_cells) {
      throw InputError(scenario.body.refinements_place, what + " is past the limit of 2e9",
                       "Lower Mesh/Refinements.");
    }
  });
  regions_ = std::move(loaded.regions);
  broadcast(regions_, team);
  team.broadcast(sensor_points);
  team.broadcast(probes);
  const ZoneData zones(scenario, regions_);
  for (const std::string& warning : loaded.warnings) monitor_.warning(warning);
  for (const std::string& warning : zones.warnings) monitor_.warning(warning);

  root_works_alone_ = team.any(
      team.is_root() && (purpose == Purpose::check || regions_.dimension <= 1 ||
                         cells < fewest_cells_per_rank * team.size() ||
                         (purpose == Purpose::study && cells <= most_cells_of_a_small_mesh)));
  const MpiTeam workers = root_works_alone_ ? MpiTeam(MPI_COMM_SELF) : team;
  const auto progress = [this, workers](const std::string& task, int done, int total) {
    monitor_.progress(task, done, total);
    if (workers.any(monitor_.stop())) throw Interrupted();
  };
  if (purpose != Purpose::check && has_mesh)
    monitor_.stage(fmt::format("Assembling on {:.0f} cells", cells));
  Matrix counts(3, 1);
  on_workers([&] {
    const int refinements = purpose == Purpose::check ? 0 : scenario.body.refinements;
    const Mesh own =
        has_mesh ? distribute(std::move(loaded.mesh), refinements, workers) : loaded.mesh;
    std::vector<Point> points;
    for (const auto& probe : probes.colwise()) points.push_back({probe[0], probe[1], probe[2]});
    full_ = std::make_unique<FullModel>(discretize(own, scenario, zones, sensor_points, workers),
                                        scenario_, points, progress);
    require_finite_data(full_->space(), scenario);
    if (scenario.initial_state != InitialState::given) require_heat_sinks(full_->space(), scenario);
    settle();
    inflow_per_unit_ = full_->space().inflow_per_unit;
    for (const std::string& warning : check_data(full_->space(), scenario))
      monitor_.warning(warning);
    if (has_mesh && refinements == scenario.body.refinements) {
      for (const std::string& warning : check_resolution(full_->space(), scenario))
        monitor_.warning(warning);
    }
    counts << static_cast<double>(full_->space().vertex_count),
        static_cast<double>(full_->space().cell_count),
        full_->varying() == nullptr || full_->varying()->is_linear() ? 1 : 0;
  });
  team.broadcast(counts);
  vertex_count_ = std::lround(counts(0));
  cell_count_ = std::lround(counts(1));
  is_linear_ = counts(2) > 0 && !scenario.has_free_durations();
}

void ThermalModel::on_workers(const std::function<void()>& task) const {
  root_works_alone_ ? team_.on_root(task) : task();
}

void ThermalModel::restart(std::shared_ptr<const Scenario> scenario, const Vector& state) {
  scenario_ = std::move(scenario);
  on_workers([&] {
    full_->restart(scenario_, state);
    settle();
  });
}

void ThermalModel::settle() {
  if (std::optional<Vector> state = settled_start(*full_))
    full_->restart(scenario_, std::move(*state));
}

std::string ThermalModel::size_text() const {
  const int nodes = length(scenario_->body.network.nodes);
  const std::string of_mesh = fmt::format("{} vertices", vertex_count_);
  const std::string of_nodes = fmt::format("{} node{}", nodes, nodes == 1 ? "" : "s");
  return nodes == 0 ? of_mesh : vertex_count_ == 0 ? of_nodes : of_mesh + " and " + of_nodes;
}

void ThermalModel::require_smooth_controls() const {
  if (!scenario_->body.varies) return;
  on_workers([&] {
    full_->varying()->require_continuity(variable::first_named, scenario_->sensor_variable(0));
  });
}

void ThermalModel::share(Matrix& matrix) const {
  if (root_works_alone_) team_.broadcast(matrix);
}

void ThermalModel::share(SensorHistory& history) const {
  if (root_works_alone_) team_.broadcast(history.positions);
  share(history.readings);
  share(history.vertices);
}

RecordedSimulation ThermalModel::simulate(const Matrix& controls,
                                          const std::optional<FrameOutput>& frames,
                                          bool with_picture, Watch watch) {
  RecordedSimulation record;
  const TimeGrid grid = scenario_->grid_of(controls);
  on_workers([&] {
    std::optional<VtkWriter> writer;
    if (frames) {
      writer.emplace(full_->space(), scenario_->body, frames->folder, frames->published_folder);
      watch.observer = [&, every = frames->every, into = &*writer](int node, const Vector& state,
                                                                   const Vector& desired) {
        if (node % every == 0 || node == grid.steps)
          into->write_frame(node, grid.time(node), state, desired);
      };
    }
    static_cast<Simulation&>(record) =
        simulate_schedule(*full_, controls, scenario_->scheme, watch);
    if (writer) record.series = writer->series();
    if (with_picture && vertex_count_ > 0)
      record.picture =
          draw_field(full_->space(), record.last_state.head(full_->space().layout.vertices));
    record.last_state.resize(0);
  });
  record.objective = team_.sum(team_.is_root() ? record.objective : 0);
  share(record.history);
  if (root_works_alone_) {
    record.has_converged = team_.any(record.has_converged);
    std::vector<int> depths = record.samples.depths();
    team_.broadcast(depths);
    record.samples = TimeSamples(grid, depths);
  }
  return record;
}

Simulation ThermalModel::simulate_resolved(const Matrix& controls) {
  Simulation simulation;
  on_workers([&] { simulation = simulate_schedule(*full_, controls, Scheme::resolved, {}); });
  return simulation;
}

}  // namespace orcon::model
