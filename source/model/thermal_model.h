#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "model/mesh/regions.h"
#include "model/simulation/simulation.h"
#include "model/view/picture.h"

namespace orcon::model {

struct HeatMonitor {
  std::function<void(const std::string&)> stage = [](const std::string&) {};
  std::function<void(const std::string&)> warning = [](const std::string&) {};
  /// The total is 0 where it is not known.
  ProgressCallback progress = [](const std::string&, int, int) {};
  /// Once it is true on any rank, long tasks throw Interrupted.
  std::function<bool()> stop = [] { return false; };
};

/// Where the frames of a simulation go, as in VtkWriter.
struct FrameOutput {
  int every = 1;
  std::filesystem::path folder;
  std::string published_folder;
};

/// All ranks know the objective, the samples and the sensors' history, and the root knows the rest
/// too.
struct RecordedSimulation : Simulation {
  /// The .pvd file's text.
  std::string series;
  /// Of the last state.
  FieldPicture picture;
};

/// A body from its mesh file and its network to its temperatures over time. All ranks call each
/// function together.
class ThermalModel {
 public:
  enum class Purpose {
    /// Validates everything, on the unrefined mesh.
    check,
    solve,
    /// As solve, but a small mesh stays on the root, so that the model does not depend on the
    /// number of ranks even in its last bits.
    study,
    /// As solve, but the mesh is kept, so that the model can be rebuilt.
    fit,
    /// As solve, but on the root alone, since a saved state is in its order.
    resume
  };

  /// Reads, checks, distributes and discretises the mesh.
  ThermalModel(std::shared_ptr<const Scenario> given, const MpiTeam& team, HeatMonitor monitor,
               Purpose purpose);

  void listen(HeatMonitor monitor) { monitor_ = std::move(monitor); }
  /// As in FullModel. The mesh and the factors are kept. An empty state is the one that it was
  /// built with.
  void restart(std::shared_ptr<const Scenario> scenario, const Vector& state);

  /// For a fit: discretises a scenario with other constants on the same mesh.
  void rebuild(std::shared_ptr<const Scenario> scenario);

  [[nodiscard]] const Scenario& scenario() const { return *scenario_; }
  [[nodiscard]] const MpiTeam& team() const { return team_; }
  [[nodiscard]] const HeatMonitor& monitor() const { return monitor_; }
  /// The bytes that each rank can count on.
  [[nodiscard]] double memory() const { return memory_; }
  [[nodiscard]] const Regions& regions() const { return regions_; }
  /// After a check, on the root: a line for each region and boundary.
  [[nodiscard]] const std::vector<std::string>& survey() const { return survey_; }
  [[nodiscard]] long vertex_count() const { return vertex_count_; }
  [[nodiscard]] long cell_count() const { return cell_count_; }
  /// As in "120 vertices and 1 node".
  [[nodiscard]] std::string size_text() const;
  /// That text, with a checksum of the vertices and the names of the nodes and the reactions.
  /// States of models with the same one mean the same. Only for a model that the root holds alone.
  [[nodiscard]] std::string fingerprint() const;
  /// Whether the temperatures are linear in the controls, which they never are in a duration.
  [[nodiscard]] bool is_linear() const { return is_linear_; }
  /// Refuses a formula that jumps in a control, as an optimiser must.
  void require_smooth_controls() const;
  /// On the root: the heat flow that a unit of each control brings, as far as that is constant.
  [[nodiscard]] const Vector& inflow_per_unit() const { return inflow_per_unit_; }

  [[nodiscard]] RecordedSimulation simulate(const Matrix& controls,
                                            const std::optional<FrameOutput>& frames,
                                            bool with_picture = false, Watch watch = {});
  /// With time resolved, whatever the scheme. Only the root knows the result.
  [[nodiscard]] Simulation simulate_resolved(const Matrix& controls);

  /// As in FullModel, where time is resolved.
  [[nodiscard]] TimeSamples first_substeps();
  /// As the function of that name, for all ranks.
  [[nodiscard]] Matrix read_along(TimeSamples& samples, const std::vector<int>& sensors,
                                  const SampledControls& controls);

  /// Runs a task on the ranks that hold the mesh.
  void on_workers(const std::function<void()>& task) const;
  /// Gives what such a task has found to the other ranks.
  void share(Matrix& matrix) const;
  void share(SensorHistory& history) const;
  /// Only on the ranks that hold a part of the mesh.
  [[nodiscard]] FullModel* full_model() { return full_.get(); }

 private:
  struct Meshes;

  [[nodiscard]] MpiTeam workers() const {
    return root_works_alone_ ? MpiTeam(MPI_COMM_SELF) : team_;
  }
  /// All ranks get a column for each sensor.
  [[nodiscard]] Matrix sensor_points(Meshes& meshes) const;
  /// These two run on the workers.
  void build(const Meshes& meshes, const ZoneData& zones, const Matrix& sensor_points);
  /// Makes the initial state steady, or that of the massless nodes, where it is to be.
  void settle();
  void share(TimeSamples& samples, const TimeGrid& grid) const;
  std::shared_ptr<const Scenario> scenario_;
  MpiTeam team_;
  HeatMonitor monitor_;
  double memory_;
  bool root_works_alone_ = false;
  Regions regions_;
  std::vector<std::string> survey_;
  long vertex_count_ = 0;
  long cell_count_ = 0;
  bool is_linear_ = true;
  Vector inflow_per_unit_;
  /// Empty until the first restart.
  Vector built_state_;
  /// Only for a fit.
  std::shared_ptr<Meshes> meshes_;
  std::unique_ptr<FullModel> full_;
};

}  // namespace orcon::model
