#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "control/horizon.h"
#include "input/job.h"
#include "job/context.h"
#include "ocp/course.h"
#include "output/outcome.h"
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
  /// Of a fit, its own.
  std::shared_ptr<const Job> job;
  /// These are for a heat problem. The course is null unless the result is feasible.
  TimeGrid grid;
  std::shared_ptr<const Course> course;
  std::shared_ptr<const Horizon> horizon;
};

/// A job on one process, whose model is built once and solved many times. A call that throws leaves
/// it as it was. One that a signal stops throws Interrupted, unless it returns an answer.
class Session {
 public:
  Session(const std::filesystem::path& file, const std::vector<std::string>& overrides,
          const Audience& audience);
  /// Goes on where another one is, with other values of some constants.
  Session(const Session& earlier, const std::map<std::string, double>& constants,
          const Audience& audience);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  [[nodiscard]] const Job& job() const { return *job_; }
  /// Those about the input.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }
  /// That of the horizon at hand. This and all from `simulate` on need a heat problem.
  [[nodiscard]] TimeGrid grid() const;

  /// Once the horizon has moved on, it starts from the last schedule, and searches less unless
  /// `effort` is given.
  [[nodiscard]] Answer solve(std::optional<double> effort, const Audience& audience);
  /// Fits the unknowns to the experiments. The session keeps its own values.
  [[nodiscard]] Answer fit(const Audience& audience);
  [[nodiscard]] std::string report(const Answer& answer) const;
  /// Writes the files of the command line. The answer must be this session's.
  void write(const Answer& answer, const std::filesystem::path& folder, const Audience& audience);

  /// As in `given_schedule`.
  [[nodiscard]] Answer simulate(const std::map<std::string, Vector>& controls,
                                const std::map<std::string, double>& durations,
                                const Audience& audience);
  /// Applies the next steps of a schedule, which may be one of an earlier horizon or of a session
  /// with the same controls and steps.
  void advance(const Answer& answer, const std::vector<std::string>& names, long steps,
               const Audience& audience);
  /// Shifts these sensors to meet their readings at the start of the horizon.
  void observe(const std::map<std::string, double>& readings);
  void set_table(const std::string& name, std::vector<double> times, std::vector<double> values);
  [[nodiscard]] StateSpace state_space(const Audience& audience);
  /// Whether a coefficient of the equation varies in time, which a state space cannot show.
  [[nodiscard]] bool varies_in_time() const;

 private:
  [[nodiscard]] const Scenario& scenario(const char* call) const;
  /// Builds the model of the job, at its first horizon.
  void begin(const Audience& audience);
  /// Makes the model that of a horizon, and ready to go through it.
  void enter(const Horizon& horizon, const Audience& audience);
  /// The job is the file's, with what the call changes.
  [[nodiscard]] Answer run(Job job, const Audience& audience);

  MpiTeam team_{MPI_COMM_SELF};
  std::string title_;
  const std::shared_ptr<const Job> job_;
  std::vector<std::string> warnings_;
  std::shared_ptr<Plant> plant_;
  std::shared_ptr<const Horizon> horizon_;
};

}  // namespace orcon::job
