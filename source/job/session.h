#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "control/estimation/filter.h"
#include "input/given_values.h"
#include "job/context.h"
#include "ocp/course.h"
#include "output/result_files.h"
#include "reduce/state_space.h"

namespace orcon::job {

/// Who follows a long call of a session. Either may be empty.
struct Audience {
  /// Hears each line of progress, and each warning.
  std::function<void(const std::string&)> listener;
  /// As in Deadline.
  std::function<int()> signal;
};

/// A result of a session, which stays valid when that moves on.
struct Answer {
  Outcome outcome;
  /// As it was run, with the state that it started from.
  std::shared_ptr<const Job> job;
  /// These are for a heat problem. The course is null unless the result is feasible.
  TimeGrid grid = {};
  std::shared_ptr<const Course> course = nullptr;
  /// Those of the course, or if time ran out before there was one, what is left of the last plan.
  Matrix controls = {};
};

/// A job on one process, whose model is built once and solved many times. A call that throws leaves
/// it as it was. One that a signal stops throws Interrupted, unless it returns an answer.
class Session {
 public:
  /// With a `text`, the file only gives its name and its folder. The state may be null.
  Session(const std::filesystem::path& file, const std::optional<std::string>& text,
          const std::vector<std::string>& overrides, std::shared_ptr<const LoopState> state,
          const Audience& audience);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// A heat problem's has a state.
  [[nodiscard]] const Job& job() const { return *job_; }
  /// Those about the input.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// That of the horizon at hand. This and all from `simulate` on need a heat problem.
  [[nodiscard]] const Scenario& scenario(const char* call) const;

  /// Once the horizon has moved on, it starts from the last schedule, and searches less unless
  /// `effort` is given.
  [[nodiscard]] Answer solve(std::optional<double> effort, const Audience& audience);
  /// Overrides entries, and keeps the state.
  void set(const std::vector<std::string>& overrides, const Audience& audience);
  [[nodiscard]] std::string report(const Answer& answer) const;
  /// Those of the command line, but for the frames.
  [[nodiscard]] Files files(const Answer& answer) const;
  /// Writes them with the frames. The answer must be this session's.
  void write(const Answer& answer, const std::filesystem::path& folder, const Audience& audience);

  /// As in `given_schedule`.
  [[nodiscard]] Answer simulate(const std::map<std::string, Vector>& controls,
                                const std::map<std::string, double>& durations,
                                const Audience& audience);
  /// Fits the unknowns to the experiments, and takes their values on.
  [[nodiscard]] Answer fit(const Audience& audience);
  /// Applies the next steps of a plan, or what is `applied` in its place. `answer` is the one that
  /// the plan comes from, or null.
  void advance(const GivenPlan& plan, const Answer* answer,
               const std::map<std::string, Vector>& applied, long steps, const Audience& audience);
  /// Shifts these sensors to meet their readings at the start of the horizon.
  void observe(const std::map<std::string, double>& readings);
  /// Corrects the temperatures and the unknowns by readings at that time.
  [[nodiscard]] Estimate estimate(const std::map<std::string, double>& readings,
                                  const Audience& audience);
  /// `start_date` is as in LoopState, if the table brings one.
  void set_table(const std::string& name, std::vector<double> times, std::vector<double> values,
                 const std::vector<double>& start_date, const Audience& audience);
  [[nodiscard]] StateSpace state_space(const Audience& audience);
  /// Whether a coefficient of the equation varies in time, which a state space cannot show.
  [[nodiscard]] bool varies_in_time() const;

 private:
  /// Builds the model of a job, and makes that the session's.
  void adopt(Job job, const Audience& audience);
  /// The same for these parameters, read anew.
  void reload(Parameters parameters, const LoopState& state, const Audience& audience);
  void move_to(LoopState state);
  /// Makes the model ready to go through the horizon at hand.
  void enter(const Audience& audience);
  /// The job is the session's, with what the call changes.
  [[nodiscard]] Answer run(Job job, const Audience& audience);
  /// It refers to the session and the state.
  [[nodiscard]] Filter filter_for(const LoopState& state, const Audience& audience);

  MpiTeam team_{MPI_COMM_SELF};
  std::string title_;
  std::shared_ptr<const Job> job_;
  std::vector<std::string> warnings_;
  std::shared_ptr<Plant> plant_;
  /// The model with other values of the unknowns, once a filter has needed one.
  std::optional<ThermalModel> variant_;
};

/// For the files of a result whose session is gone.
void write_files(const Files& files, bool is_feasible, const std::filesystem::path& folder);

/// Its tasks end at a signal.
[[nodiscard]] HeatMonitor monitor_for(const Audience& audience);

}  // namespace orcon::job
