#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "model/mesh/regions.h"
#include "model/simulation/simulation.h"
#include "model/view/picture.h"
#include "ocp/program/hierarchy.h"
#include "reduce/krylov.h"

namespace orcon {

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

/// All ranks know the objective and the sensors' history, and the root knows the rest too.
struct RecordedSimulation : Simulation {
  /// The .pvd file's text.
  std::string series;
  /// Of the last state.
  FieldPicture picture;
};

/// A heat control problem from its mesh file to its QP and back to the full model. All ranks call
/// each function together.
class HeatControl {
 public:
  enum class Purpose {
    /// Validates everything, on the unrefined mesh.
    check,
    solve,
    /// As solve, but a small mesh stays on the root, so that the model does not depend on the
    /// number of ranks even in its last bits.
    study
  };

  /// Reads, checks, distributes and discretises the mesh.
  HeatControl(std::shared_ptr<const HeatSettings> scenario, const MpiTeam& team,
              HeatMonitor monitor, Purpose purpose);

  void listen(HeatMonitor monitor) { monitor_ = std::move(monitor); }
  /// As in FullModel. The mesh, the factors and the basis are kept.
  void restart(std::shared_ptr<const HeatSettings> scenario, const Vector& state);

  [[nodiscard]] const Regions& regions() const { return regions_; }
  /// After a check, on the root: a line for each region and boundary.
  [[nodiscard]] const std::vector<std::string>& survey() const { return survey_; }
  [[nodiscard]] long vertex_count() const { return vertex_count_; }
  [[nodiscard]] long cell_count() const { return cell_count_; }
  /// On the root: the heat flow that a unit of each control brings.
  [[nodiscard]] const Vector& inflow_per_unit() const { return inflow_per_unit_; }

  /// The model that a function of the reduction returns, which is the same on all ranks. It is
  /// refused if solving it, by the search or `with_ipopt`, would take too much memory.
  [[nodiscard]] Projection reduce(
      const std::function<Projection(Reduction&)>& choose = &Reduction::for_all_controls,
      bool with_ipopt = false);

  /// Only on the ranks that hold a part of the mesh.
  [[nodiscard]] Reduction& reduction();
  /// As in Reduction.
  [[nodiscard]] double time_error(const Matrix& controls, int size);

  [[nodiscard]] RecordedSimulation simulate(const Matrix& controls,
                                            const std::optional<FrameOutput>& frames,
                                            bool with_picture = false, Watch watch = {});
  /// With time resolved, whatever the scheme. Only the root knows the result.
  [[nodiscard]] Simulation simulate_resolved(const Matrix& controls);

  /// These are as in SensorBaseline, for the reduction's basis. After the first, each simulation
  /// renews the baseline.
  void record_free_response();
  [[nodiscard]] std::vector<double> baseline_positions();
  [[nodiscard]] SensorHistory predict(const Matrix& coordinates);
  [[nodiscard]] std::pair<Matrix, Matrix> probe(const std::vector<std::pair<int, long>>& probes,
                                                int size);

  /// Only on the ranks that hold a part of the mesh.
  [[nodiscard]] FullModel* full_model() { return full_.get(); }

 private:
  /// Runs a task on the ranks that hold the mesh.
  void on_workers(const std::function<void()>& task);

  std::shared_ptr<const HeatSettings> settings_;
  MpiTeam team_;
  HeatMonitor monitor_;
  double memory_;
  bool root_works_alone_ = false;
  Regions regions_;
  std::vector<std::string> survey_;
  long vertex_count_ = 0;
  long cell_count_ = 0;
  Vector inflow_per_unit_;
  std::unique_ptr<FullModel> full_;
  std::unique_ptr<Reduction> reduction_;
  std::unique_ptr<SensorBaseline> baseline_;
};

}  // namespace orcon
