#include "model/thermal_model.h"

#include <fmt/format.h>

#include <zlib.h>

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

struct ThermalModel::Meshes {
  /// On the root, as it was read.
  LoadedMesh loaded;
  /// A worker's part, refined.
  Mesh own;
  std::vector<Point> probes;
};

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
  const auto meshes = std::make_shared<Meshes>();
  LoadedMesh& loaded = meshes->loaded;
  double cells = 0;
  const bool has_mesh = scenario.body.has_mesh();
  Matrix probes = Matrix::Zero(3, 1);
  team.on_root([&] {
    loaded.mesh.dimension = loaded.regions.dimension = 0;
    if (!has_mesh) return;
    loaded = load_mesh(scenario.body, memory_ * team.size());
    open_contacts(loaded, scenario.body);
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
  const Matrix points = sensor_points(*meshes);
  regions_ = loaded.regions;
  broadcast(regions_, team);
  team.broadcast(probes);
  for (const auto& probe : probes.colwise())
    meshes->probes.push_back({probe[0], probe[1], probe[2]});
  if (purpose == Purpose::fit) meshes_ = meshes;
  const ZoneData zones(scenario, regions_);
  for (const std::string& warning : loaded.warnings) monitor_.warning(warning);
  for (const std::string& warning : zones.warnings) monitor_.warning(warning);

  root_works_alone_ = team.any(
      team.is_root() && (purpose == Purpose::check || purpose == Purpose::resume ||
                         regions_.dimension <= 1 || cells < fewest_cells_per_rank * team.size() ||
                         (purpose == Purpose::study && cells <= most_cells_of_a_small_mesh)));
  if (purpose != Purpose::check && has_mesh)
    monitor_.stage(fmt::format("Assembling on {:.0f} cells", cells));
  Matrix counts(3, 1);
  on_workers([&] {
    const int refinements = purpose == Purpose::check ? 0 : scenario.body.refinements;
    Mesh whole = meshes_ ? Mesh(loaded.mesh) : std::move(loaded.mesh);
    meshes->own = has_mesh ? distribute(std::move(whole), refinements, workers()) : whole;
    build(*meshes, zones, points);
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

Matrix ThermalModel::sensor_points(Meshes& meshes) const {
  Matrix points;
  team_.on_root([&] { points = place_sensors(meshes.loaded, scenario_->sensors); });
  team_.broadcast(points);
  return points;
}

void ThermalModel::build(const Meshes& meshes, const ZoneData& zones, const Matrix& sensor_points) {
  const auto progress = [this, own = workers()](const std::string& task, int done, int total) {
    monitor_.progress(task, done, total);
    if (own.any(monitor_.stop())) throw Interrupted();
  };
  full_.reset();
  built_state_.resize(0);
  full_ = std::make_unique<FullModel>(
      discretize(meshes.own, *scenario_, zones, sensor_points, workers()), scenario_, meshes.probes,
      progress);
}

void ThermalModel::rebuild(std::shared_ptr<const Scenario> scenario) {
  scenario_ = std::move(scenario);
  const Matrix points = sensor_points(*meshes_);
  meshes_->loaded.warnings.clear();
  const ZoneData zones(*scenario_, regions_);
  on_workers([&] {
    build(*meshes_, zones, points);
    settle();
  });
}

void ThermalModel::on_workers(const std::function<void()>& task) const {
  root_works_alone_ ? team_.on_root(task) : task();
}

void ThermalModel::restart(std::shared_ptr<const Scenario> scenario, const Vector& state) {
  scenario_ = std::move(scenario);
  on_workers([&] {
    if (built_state_.size() == 0) built_state_ = full_->space().initial_state;
    // The heat flows come last, and may be others.
    Vector start = state.size() > 0 ? state : built_state_;
    start.conservativeResizeLike(Vector::Zero(built_state_.size()));
    full_->restart(scenario_, std::move(start));
    // A state that a run has reached is settled already.
    if (scenario_->time.start == 0) settle();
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

std::string ThermalModel::fingerprint() const {
  uLong sum = 0;
  const auto add = [&](const void* bytes, std::size_t count) {
    sum = crc32_z(sum, static_cast<const Bytef*>(bytes), count);
  };
  for (int row = 0; full_ && row < full_->space().layout.first_node(); ++row) {
    // The last digits may differ between machines.
    const Eigen::Vector3f point = Eigen::Vector3d(full_->space().points[row].data()).cast<float>();
    add(point.data(), sizeof(point));
  }
  for (const Lump& node : scenario_->body.network.nodes)
    add(node.name.value.c_str(), node.name.value.size() + 1);
  for (const Reaction& reaction : scenario_->body.reactions)
    add(reaction.name.value.c_str(), reaction.name.value.size() + 1);
  return fmt::format("{} (checksum {:08x})", size_text(), sum);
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

void ThermalModel::share(TimeSamples& samples, const TimeGrid& grid) const {
  if (!root_works_alone_ || team_.size() == 1) return;
  std::vector<int> depths = samples.depths();
  team_.broadcast(depths);
  samples = TimeSamples(grid, depths);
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
  if (root_works_alone_) record.halving.has_converged = team_.any(record.halving.has_converged);
  share(record.samples, grid);
  return record;
}

TimeSamples ThermalModel::first_substeps() {
  TimeSamples samples;
  on_workers([&] { samples = full_->samples(Scheme::resolved); });
  share(samples, scenario_->time);
  return samples;
}

Matrix ThermalModel::read_along(TimeSamples& samples, const std::vector<int>& sensors,
                                const SampledControls& controls) {
  Matrix readings;
  on_workers([&] { readings = model::read_along(*full_, samples, sensors, controls); });
  share(readings);
  share(samples, samples.grid());
  return readings;
}

Simulation ThermalModel::simulate_resolved(const Matrix& controls) {
  Simulation simulation;
  on_workers([&] { simulation = simulate_schedule(*full_, controls, Scheme::resolved, {}); });
  return simulation;
}

}  // namespace orcon::model
