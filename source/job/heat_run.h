#pragma once

#include "core/stopwatch.h"
#include "job/context.h"
#include "ocp/heat_surrogate.h"

namespace orcon::job {

/// Where a simulation's frames go, if anywhere. `stage` is called on the root, and returns the name
/// that their folder will have.
struct FrameTarget {
  std::filesystem::path folder;
  std::function<std::string()> stage;
};

/// Builds the model as it was read. It refuses the job's state if that is another model's.
[[nodiscard]] std::shared_ptr<Plant> plant_for(const Job& job, const MpiTeam& team,
                                               HeatMonitor monitor);

/// Ties the full model to a run: to its terminal, its deadline and its frames. All ranks call each
/// function together, and the long ones throw Interrupted at the deadline. It refers to the
/// context.
class HeatRun {
 public:
  HeatRun(const RunContext& context, FrameTarget frames)
      : context_(context), frames_(std::move(frames)) {}

  /// Builds the model, unless the context has it. That may still find a fault in the input.
  void prepare();
  /// Null before that.
  [[nodiscard]] Plant* plant() const { return plant_.get(); }
  /// It refers to this run.
  [[nodiscard]] HeatTask task();
  /// Of the kind that the body needs. So does it.
  [[nodiscard]] std::unique_ptr<HeatSurrogate> surrogate();
  /// About how long the full model takes.
  [[nodiscard]] double seconds_to_simulate() const;
  /// Gives the run's result its frames and, if there is time, the error of its time steps. The
  /// surrogate is null for controls that were given.
  void finish(Candidate& best, HeatSurrogate* surrogate);

 private:
  [[nodiscard]] bool needs_simulation() const;
  [[nodiscard]] RecordedSimulation simulate(const Matrix& controls, const Watch& watch);
  [[nodiscard]] bool writes_frames() const {
    return context_.job.vtk_every > 0 && !frames_.folder.empty();
  }
  /// For a course whose simulation was not the last, or has written none.
  void add_frames(Course& course);
  /// Replays the schedule on the mesh refined once.
  void estimate_mesh_error(Course& course);
  /// Its tasks end so many seconds after the time limit.
  [[nodiscard]] HeatMonitor monitor(double grace);

  const RunContext& context_;
  FrameTarget frames_;
  std::shared_ptr<Plant> plant_;
  /// Those that the frames show. Empty while there are no whole ones.
  Matrix framed_controls_;
  Stopwatch since_progress_;
  double seconds_per_solve_ = 0;
};

}  // namespace orcon::job
