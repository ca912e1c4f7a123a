#include "heat/heat_control.h"

#include <fmt/format.h>

#include <cmath>
#include <utility>

#include "heat/fem/data_checks.h"
#include "heat/mesh/mesh_builder.h"
#include "heat/mesh/partition.h"
#include "heat/mesh/survey.h"
#include "heat/reduced/node_constraints.h"
#include "heat/vtk_writer.h"
#include "parallel/files.h"
#include "parallel/memory.h"

namespace orcon {
namespace {

LoadedMesh load_mesh(const Text& file, double memory) {
  const MshContent content =
      parse_msh(read_bytes(file.value, file.place, static_cast<long>(memory / 2)), file.value);
  return build_mesh(content, file.value);
}

/// About the peak, which falls in deal.II's set-up.
double bytes_per_cell(const Mesh& mesh) {
  if (mesh.dimension == 2) return mesh.is_simplicial() ? 900 : 1400;
  return mesh.is_simplicial() ? 1400 : 3200;
}

void require_program_memory(const HeatSettings& settings, int modes, bool with_ipopt,
                            double memory) {
  require_memory(program_memory(settings, modes, with_ipopt), memory,
                 fmt::format("{} steps", settings.time.steps), settings.steps_place,
                 "Use fewer steps or a larger Reduction/Tolerance.");
}

}  // namespace

HeatControl::HeatControl(const HeatSettings& settings, const MpiTeam& team, HeatMonitor monitor,
                         Purpose purpose)
    : settings_(settings),
      team_(team),
      monitor_(std::move(monitor)),
      memory_(memory_per_rank(team)) {
  constexpr double fewest_cells_per_rank = 16;
  constexpr double most_cells_of_a_small_mesh = 2e5;
  constexpr double most_cells = 2e9;
  require_program_memory(settings, length(settings.controls), false, memory_);
  (void)GridConstraints(settings);

  LoadedMesh loaded;
  double cells = 0;
  team.on_root([&] {
    loaded = load_mesh(settings.mesh_file, memory_ * team.size());
    if (purpose == Purpose::check) survey_ = survey_regions(loaded.mesh, loaded.regions);
    cells = std::ldexp(loaded.mesh.cells.count(), loaded.mesh.dimension * settings.refinements);
    const std::string what = fmt::format("the mesh with {:.3g} cells", cells);
    require_memory(cells * bytes_per_cell(loaded.mesh) / team.size(), memory_, what,
                   settings.refinements_place, "Lower Mesh/Refinements, or run on more nodes.");
    if (cells > most_cells) {
      throw InputError(settings.refinements_place, what + " is past the limit of 2e9",
                       "Lower Mesh/Refinements.");
    }
  });
  regions_ = std::move(loaded.regions);
  broadcast(regions_, team);
  const ZoneData zones(settings, regions_);
  for (const std::string& warning : loaded.warnings) monitor_.warning(warning);
  for (const std::string& warning : zones.warnings) monitor_.warning(warning);

  root_works_alone_ = team.any(
      team.is_root() && (purpose == Purpose::check || cells < fewest_cells_per_rank * team.size() ||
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
                                purpose == Purpose::check ? 0 : settings.refinements, workers);
    full_ =
        std::make_unique<FullModel>(discretize(own, settings, zones, workers), settings, progress);
    full_->check_fields();
    for (const std::string& warning : check_data(full_->space(), settings))
      monitor_.warning(warning);
    if (purpose != Purpose::check || settings.refinements == 0) {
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

Projection HeatControl::reduce(const std::function<Projection(Reduction&)>& choose,
                               bool with_ipopt) {
  Projection projection;
  on_workers([&] {
    if (!reduction_) reduction_ = std::make_unique<Reduction>(*full_, memory_ / 2);
    projection = choose(*reduction_);
  });
  Matrix numbers(5, 1);
  numbers << projection.target_norm, projection.size, projection.rough_size,
      projection.converged ? 1 : 0, projection.is_accurate ? 1 : 0;
  for (Matrix* matrix : {&numbers, &projection.stiffness, &projection.observed_mass,
                         &projection.loads, &projection.target_loads}) {
    team_.broadcast(*matrix);
  }
  projection.target_norm = numbers(0);
  projection.size = static_cast<int>(numbers(1));
  projection.rough_size = static_cast<int>(numbers(2));
  projection.converged = numbers(3) != 0;
  projection.is_accurate = numbers(4) != 0;
  require_program_memory(settings_, projection.size, with_ipopt, memory_);
  return projection;
}

Simulation HeatControl::simulate(const Matrix& controls, const std::optional<FrameOutput>& frames) {
  Simulation simulation;
  on_workers([&] {
    if (!frames) {
      simulation.objective = full_->simulate(controls, {});
      return;
    }
    VtkWriter writer(full_->space(), frames->folder, frames->published_folder);
    simulation.objective =
        full_->simulate(controls, [&](int node, const Vector& state, const Vector& desired) {
          if (node % frames->every == 0 || node == settings_.time.steps) {
            writer.write_frame(node, settings_.time.time(node), state, desired);
          }
        });
    simulation.series = writer.series();
  });
  simulation.objective = team_.sum(team_.is_root() ? simulation.objective : 0);
  return simulation;
}

}  // namespace orcon
