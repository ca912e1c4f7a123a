#include "model/thermal_model.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "model/fem/data_checks.h"
#include "model/mesh/body_mesh.h"
#include "model/mesh/partition.h"
#include "model/mesh/survey.h"
#include "model/view/vtk_writer.h"
#include "parallel/memory.h"

namespace orcon {
namespace {

void broadcast_list(std::vector<int>& list, const MpiTeam& team) {
  Matrix numbers = Eigen::Map<Eigen::VectorXi>(list.data(), length(list)).cast<double>();
  team.broadcast(numbers);
  list.assign(numbers.data(), numbers.data() + numbers.size());
}

void broadcast(Projection& projection, const TimeGrid& grid, const MpiTeam& team) {
  ProjectedTarget& target = projection.target;
  Matrix numbers(3, 1);
  numbers << target.integral, target.last_square, projection.time_change;
  for (Matrix* matrix : {&numbers, &projection.stiffness, &projection.observed_mass,
                         &projection.loads, &projection.sensors, &target.loads, &target.sensors}) {
    team.broadcast(*matrix);
  }
  std::tie(target.integral, target.last_square, projection.time_change) =
      std::tie(numbers(0), numbers(1), numbers(2));
  std::vector counts{projection.size, projection.rough_size, projection.converged ? 1 : 0,
                     projection.is_accurate ? 1 : 0};
  std::vector<int> depths = target.samples.depths();
  for (std::vector<int>* list : {&counts, &depths, &projection.lifted}) broadcast_list(*list, team);
  projection.size = counts[0];
  projection.rough_size = counts[1];
  projection.converged = counts[2] != 0;
  projection.is_accurate = counts[3] != 0;
  target.samples = TimeSamples(grid, depths);
}

void broadcast(SensorHistory& history, const MpiTeam& team) {
  Matrix positions = to_vector(history.positions);
  for (Matrix* matrix : {&positions, &history.readings, &history.vertices}) team.broadcast(*matrix);
  history.positions.assign(positions.data(), positions.data() + positions.size());
}

/// About the peak, which falls in deal.II's set-up.
double bytes_per_cell(const Mesh& mesh) {
  if (mesh.dimension < 3) return mesh.is_simplicial() ? 900 : 1400;
  return mesh.is_simplicial() ? 1400 : 3200;
}

void require_program_memory(const HeatSettings& settings, int modes, bool with_ipopt,
                            double memory) {
  require_memory(program_memory(settings, modes, with_ipopt), memory,
                 fmt::format("{} steps", settings.time.steps), settings.steps_place,
                 "Use fewer steps or a larger Reduction/Tolerance.");
}

}  // namespace

HeatControl::HeatControl(std::shared_ptr<const HeatSettings> scenario, const MpiTeam& team,
                         HeatMonitor monitor, Purpose purpose)
    : settings_(std::move(scenario)),
      team_(team),
      monitor_(std::move(monitor)),
      memory_(memory_per_rank(team)) {
  const HeatSettings& settings = *settings_;
  constexpr double fewest_cells_per_rank = 16;
  constexpr double most_cells_of_a_small_mesh = 2e5;
  constexpr double most_cells = 2e9;
  require_program_memory(settings, length(settings.controls), false, memory_);
  GridConstraints(settings).validate();

  LoadedMesh loaded;
  double cells = 0;
  Matrix sensor_points;
  Matrix probes;
  team.on_root([&] {
    loaded = load_mesh(settings.body, memory_ * team.size());
    open_contacts(loaded, settings.body);
    sensor_points = place_sensors(loaded, settings.sensors);
    probes = spread_points(loaded.mesh);
    if (purpose == Purpose::check) survey_ = survey_regions(loaded.mesh, loaded.regions);
    cells =
        std::ldexp(loaded.mesh.cells.count(), loaded.mesh.dimension * settings.body.refinements);
    const std::string what = fmt::format("the mesh with {:.3g} cells", cells);
    require_memory(cells * bytes_per_cell(loaded.mesh) / team.size(), memory_, what,
                   settings.body.refinements_place,
                   "Lower Mesh/Refinements, or run on more nodes.");
    if (cells > most_cells) {
      throw InputError(settings.body.refinements_place, what + " is past the limit of 2e9",
                       "Lower Mesh/Refinements.");
    }
  });
  regions_ = std::move(loaded.regions);
  broadcast(regions_, team);
  team.broadcast(sensor_points);
  team.broadcast(probes);
  const ZoneData zones(settings, regions_);
  for (const std::string& warning : loaded.warnings) monitor_.warning(warning);
  for (const std::string& warning : zones.warnings) monitor_.warning(warning);

  root_works_alone_ = team.any(
      team.is_root() && (purpose == Purpose::check || regions_.dimension == 1 ||
                         cells < fewest_cells_per_rank * team.size() ||
                         (purpose == Purpose::study && cells <= most_cells_of_a_small_mesh)));
  const MpiTeam workers = root_works_alone_ ? MpiTeam(MPI_COMM_SELF) : team;
  const auto progress = [this, workers](const std::string& task, int done, int total) {
    monitor_.progress(task, done, total);
    if (workers.any(monitor_.stop())) throw Interrupted();
  };
  if (purpose != Purpose::check) monitor_.stage(fmt::format("Assembling on {:.0f} cells", cells));
  Matrix counts(2, 1);
  on_workers([&] {
    const Mesh own = distribute(std::move(loaded.mesh),
                                purpose == Purpose::check ? 0 : settings.body.refinements, workers);
    std::vector<Point> points;
    for (const auto& probe : probes.colwise()) points.push_back({probe[0], probe[1], probe[2]});
    full_ = std::make_unique<FullModel>(discretize(own, settings, zones, sensor_points, workers),
                                        settings_, points, progress);
    require_finite_data(full_->space(), settings);
    inflow_per_unit_ = full_->space().inflow_per_unit;
    for (const std::string& warning : check_data(full_->space(), settings))
      monitor_.warning(warning);
    if (purpose != Purpose::check || settings.body.refinements == 0) {
      for (const std::string& warning : check_resolution(full_->space(), settings))
        monitor_.warning(warning);
    }
    counts << static_cast<double>(full_->space().vertex_count),
        static_cast<double>(full_->space().cell_count);
  });
  team.broadcast(counts);
  vertex_count_ = std::lround(counts(0));
  cell_count_ = std::lround(counts(1));
}

void HeatControl::on_workers(const std::function<void()>& task) {
  root_works_alone_ ? team_.on_root(task) : task();
}

void HeatControl::restart(std::shared_ptr<const HeatSettings> scenario, const Vector& state) {
  settings_ = std::move(scenario);
  baseline_.reset();
  on_workers([&] {
    full_->restart(settings_, state);
    if (reduction_) reduction_->restart();
  });
}

Reduction& HeatControl::reduction() {
  if (!reduction_) reduction_ = std::make_unique<Reduction>(*full_, memory_ / 2);
  return *reduction_;
}

Projection HeatControl::reduce(const std::function<Projection(Reduction&)>& choose,
                               bool with_ipopt) {
  Projection projection;
  on_workers([&] { projection = choose(reduction()); });
  if (team_.size() > 1) broadcast(projection, settings_->time, team_);
  require_program_memory(*settings_, projection.size, with_ipopt, memory_);
  return projection;
}

double HeatControl::time_error(const Matrix& controls, int size) {
  double error = 0;
  on_workers([&] { error = reduction_->time_error(controls, size); });
  return team_.sum(team_.is_root() ? error : 0);
}

RecordedSimulation HeatControl::simulate(const Matrix& controls,
                                         const std::optional<FrameOutput>& frames,
                                         bool with_picture, Watch watch) {
  RecordedSimulation record;
  on_workers([&] {
    std::optional<VtkWriter> writer;
    watch.baseline = baseline_.get();
    if (reduction_) reduction_->guide_solves();
    if (frames) {
      writer.emplace(full_->space(), frames->folder, frames->published_folder);
      watch.observer = [&, every = frames->every, into = &*writer](int node, const Vector& state,
                                                                   const Vector& desired) {
        if (node % every == 0 || node == settings_->time.steps)
          into->write_frame(node, settings_->time.time(node), state, desired);
      };
    }
    static_cast<Simulation&>(record) =
        simulate_schedule(*full_, controls, settings_->scheme, watch);
    if (writer) record.series = writer->series();
    if (with_picture) record.picture = draw_field(full_->space(), record.last_state);
    record.last_state.resize(0);
  });
  record.objective = team_.sum(team_.is_root() ? record.objective : 0);
  if (root_works_alone_) broadcast(record.history, team_);
  return record;
}

Simulation HeatControl::simulate_resolved(const Matrix& controls) {
  Simulation simulation;
  on_workers([&] { simulation = simulate_schedule(*full_, controls, Scheme::resolved, {}); });
  return simulation;
}

void HeatControl::record_free_response() {
  const auto is_kept_by_vertex = [](const Sensor& sensor) {
    return sensor.is_limited && sensor.statistic != Sensor::Statistic::mean;
  };
  on_workers([&] {
    double vertices = 0;
    for (int k = 0; k < length(settings_->sensors); ++k)
      vertices +=
          is_kept_by_vertex(settings_->sensors[k]) ? length(full_->space().sensors[k].rows) : 0;
    // With 'all times' there are usually about this many pieces in a step.
    const double per_step = settings_->at_all_times ? 8 : 1;
    full_->space().team.together([&] {
      require_memory(8 * vertices * per_step * settings_->time.nodes(), memory_,
                     "the limits on a max or a min", settings_->constraints_place,
                     "Give their sensors a smaller Region, use fewer steps, or run on more nodes.");
    });
    baseline_ = std::make_unique<SensorBaseline>(*full_);
    baseline_->record_free_response();
  });
}

std::vector<double> HeatControl::baseline_positions() {
  SensorHistory history;
  if (baseline_) history.positions = baseline_->positions();
  if (root_works_alone_) broadcast(history, team_);
  return history.positions;
}

SensorHistory HeatControl::predict(const Matrix& coordinates) {
  SensorHistory history;
  on_workers([&] {
    history =
        baseline_->shifted(reduction_->vectors(static_cast<int>(coordinates.rows())), coordinates);
  });
  if (root_works_alone_) broadcast(history, team_);
  return history;
}

std::pair<Matrix, Matrix> HeatControl::probe(const std::vector<std::pair<int, long>>& probes,
                                             int size) {
  std::pair<Matrix, Matrix> found;
  on_workers([&] { found = baseline_->probe(probes, reduction_->vectors(size)); });
  if (!root_works_alone_) return found;
  team_.broadcast(found.first);
  team_.broadcast(found.second);
  return found;
}

}  // namespace orcon
