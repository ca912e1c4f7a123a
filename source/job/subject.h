#pragma once

#include <memory>
#include <optional>
#include <string>

#include "input/job.h"
#include "job/deadline.h"
#include "model/thermal_model.h"
#include "mpoc/solve/driver.h"
#include "output/outcome.h"
#include "output/result_folder.h"
#include "output/terminal.h"

namespace orcon {

/// What every part of a run works with.
struct RunContext {
  const Job& job;
  const MpiTeam& team;
  Terminal& terminal;
  const Deadline& deadline;
  /// The model of the job's heat problem, if it is kept from run to run.
  std::shared_ptr<HeatControl> heat = nullptr;

  /// Whether the result is left to the search, and not to a method.
  [[nodiscard]] bool searches() const {
    return job.study.starts == 0 && relies_on_search(job.options);
  }
};

/// Where a simulation's frames go, if anywhere. `stage` is called on the root, and returns the name
/// that their folder will have.
struct FrameTarget {
  std::filesystem::path folder;
  std::function<std::string()> stage;
};

/// What a result of a heat problem does over time.
struct Course {
  /// A row for each control and a column for each node.
  Matrix controls;
  /// If the full model was run.
  std::optional<Simulation> simulation;
};

/// A kind of problem, which builds, verifies and describes itself. All ranks call each function
/// together, except for the const ones. The long ones throw Interrupted at the deadline.
class Subject {
 public:
  virtual ~Subject() = default;

  /// Validates the input, and prints what it found.
  virtual void check() = 0;
  /// Does the work that may still find a fault in the input, before anything is written.
  virtual void prepare() {}
  /// The problem to solve. The reference lasts, and the steps after a solve may change the
  /// instance.
  [[nodiscard]] virtual const Instance& build() = 0;

  /// For a job with a schedule, in place of all steps that solve.
  [[nodiscard]] virtual Plan simulate(const FrameTarget& /*frames*/) { return {}; }

  /// Whether results may show that the instance lacks rows, or that some are not exact. A proof
  /// then waits until a result has passed.
  [[nodiscard]] virtual bool has_lazy_rows() const { return false; }
  /// Adds the rows that a feasible result breaks; false if there are none.
  [[nodiscard]] virtual bool tighten(const Result& /*result*/) { return false; }
  /// Lets such rows be broken at a high cost, or no longer; false if the instance stays as it is.
  virtual bool soften(bool /*is_soft*/) { return false; }
  /// What a result of the softened instance breaks most, for a message. May be empty.
  [[nodiscard]] virtual std::string worst_breach(const Result& /*result*/) const { return ""; }
  /// For an instance that is infeasible: true if a more exact one has taken its place.
  [[nodiscard]] virtual bool sharpen() { return false; }
  /// For one that stays so. Only the root calls it.
  [[nodiscard]] virtual std::vector<Conflicting> find_conflict() const = 0;

  /// Fits the model of a provisional instance to a feasible result.
  virtual void refine(const Result& /*result*/) {}
  /// Holds a feasible result against the true model. False if the instance has been refined
  /// instead, so that the result must be readjusted.
  [[nodiscard]] virtual bool verify(Plan& /*result*/, const FrameTarget& /*frames*/) {
    return true;
  }
  /// About how long that takes.
  [[nodiscard]] virtual double seconds_to_verify() const { return 0; }

  /// What a study's rows depend on besides the parameters' text, and the parameters it replaces.
  [[nodiscard]] virtual std::string data_read(std::vector<std::string>& /*parameters*/) const {
    return "";
  }
  [[nodiscard]] virtual Description describe(const Result& result) const = 0;
  /// Of a feasible result.
  [[nodiscard]] virtual Course course(const Result& /*result*/) const { return {}; }
};

/// Each refers to the context.
[[nodiscard]] std::unique_ptr<Subject> make_subject(const RunContext& context);
[[nodiscard]] std::unique_ptr<Subject> make_heat_subject(const RunContext& context,
                                                         const HeatSettings& settings);

}  // namespace orcon
