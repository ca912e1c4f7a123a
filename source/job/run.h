#pragma once

#include <filesystem>
#include <memory>
#include <mutex>
#include <optional>
#include <string>

#include "control/fit/fit.h"
#include "job/heat_run.h"
#include "mpoc/solve/driver.h"
#include "ocp/loop.h"
#include "output/outcome.h"
#include "output/result_folder.h"

namespace orcon::job {

/// One job of any kind, from its model to its files. It refers to the context.
class Run {
 public:
  /// `title` heads the report. With an empty `output` it writes nothing.
  Run(const RunContext& context, std::filesystem::path output, std::string title);

  /// Solves and writes the results. All ranks call it together.
  const Outcome& execute();
  /// Of a heat problem's result. May be null.
  [[nodiscard]] const std::shared_ptr<const Course>& course() const { return best_.course; }

  /// For another thread, once the deadline has passed and `execute` is stuck in a library. Writes
  /// the best result so far and returns it, after which the process must end. It returns nothing
  /// while `execute` is about to write a better one.
  [[nodiscard]] std::optional<Outcome> abandon();

 private:
  /// What `abandon` would write.
  struct Fallback {
    Outcome outcome;
    std::shared_ptr<const Course> course;
    const ThermalModel* model;
  };

  [[nodiscard]] FrameTarget frame_target();
  [[nodiscard]] LoopSettings loop_settings(bool has_rounds);
  void solve_heat_problem(HeatRun& heat);
  void solve_stated_problem();
  void fit(const FitProblem& problem);
  void solve(Surrogate& surrogate, const std::function<std::vector<Conflicting>()>& find_conflict);
  [[nodiscard]] const ThermalModel* model() const {
    return heat_ && heat_->plant() != nullptr ? &heat_->plant()->model : nullptr;
  }
  /// With null, the run must not be abandoned.
  void fall_back_on(const Candidate* candidate);
  void open_folder();
  [[nodiscard]] Description describe(const Outcome& outcome, const Course* course,
                                     const ThermalModel* model) const;
  void write(Outcome& outcome, const Course* course, const ThermalModel* model, Terminal& terminal);

  const RunContext& context_;
  std::filesystem::path output_;
  std::string title_;
  std::optional<HeatRun> heat_;
  Candidate best_;
  std::optional<Fit> fit_;
  Outcome outcome_;
  /// Where a study's journal is.
  std::filesystem::path journal_;

  /// Guards the last two.
  std::mutex mutex_;
  std::optional<Fallback> fallback_;
  /// On the root.
  std::optional<ResultFolder> folder_;
};

}  // namespace orcon::job
