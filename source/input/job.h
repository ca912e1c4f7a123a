#pragma once

#include <orcon/solve.h>

#include <optional>
#include <string>
#include <vector>

#include "ampl/ampl_problem.h"
#include "input/parameters.h"
#include "model/fit_problem.h"
#include "model/loop_state.h"
#include "mpoc/study/study.h"

namespace orcon::input {

/// What is asked for in place of an optimisation.
struct Request {
  /// To run the controls of this CSV file, or zero controls if it is empty.
  std::optional<std::string> simulated = std::nullopt;
  bool fits = false;
  /// To go on from this, in place of Time/State.
  std::shared_ptr<const LoopState> state = nullptr;
  /// Whether a table may get its rows later.
  bool is_from_a_program = false;
};

/// Everything that a parameter file asks for, validated.
struct Job {
  explicit Job(Parameters read, const Request& request = {});

  /// Whether the solvers minimise the negative of the user's objective.
  [[nodiscard]] bool maximizes() const { return ampl && ampl->model.maximizes; }

  [[nodiscard]] bool has_mesh() const {
    return (heat || fit) && !parameters.get("Mesh", "File").empty();
  }

  /// Makes the horizon that of a state, which must match the scenario. With a last plan the search
  /// starts from that, and does less.
  void move_to(LoopState now);
  /// A search of this very effort, whatever the state.
  void set_effort(double effort);

  Parameters parameters;
  /// Of the variables, or of the controls.
  std::vector<std::string> names;
  /// Heat control has a scenario, from which its instance is built later; the others have an
  /// instance.
  std::shared_ptr<const Scenario> heat;
  /// The same, until the job has moved to a state.
  std::shared_ptr<const Scenario> as_read;
  std::shared_ptr<const LoopState> state;
  std::vector<Unknown> unknowns;
  Instance instance;
  /// The instance's problem, if it comes from an .nl file.
  std::shared_ptr<const AmplProblem> ampl;
  /// The controls of a heat problem that is simulated and not optimised.
  std::optional<Matrix> schedule;

  /// A fit has this, and neither a scenario nor an instance.
  std::shared_ptr<const FitProblem> fit;

  Options options;
  /// Of the visible variables. Each is empty unless the user gave it.
  Vector start;
  StudySettings study;

  bool verify = true;
  bool estimates_mesh_error = false;
  int vtk_every = 0;
  bool report = true;
};

inline constexpr const char* short_table_remedy =
    "Give the table rows for the whole horizon, with set_table or in its file.";

/// These refuse a heat problem with a table that has no rows yet, or that does not cover its
/// horizon.
void require_rows(const Job& job);
void require_tables(const Job& job);

/// Reads a parameter file or an .nl file, and applies the settings of the command line to it.
[[nodiscard]] Job read_job(const std::filesystem::path& file,
                           const std::vector<std::string>& overrides = {},
                           const Request& request = {});

/// The same for the text of a parameter file, whose paths are relative to `file`.
[[nodiscard]] Job parse_job(const std::string& text, const std::filesystem::path& file,
                            const std::vector<std::string>& overrides, const Request& request);

[[nodiscard]] Job read_nl_job(const std::filesystem::path& file,
                              const std::vector<Statement>& settings, const Request& request = {});

}  // namespace orcon::input
