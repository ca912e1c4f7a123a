#pragma once

#include <orcon/solve.h>

#include <optional>
#include <string>
#include <vector>

#include "ampl/ampl_problem.h"
#include "input/parameters.h"
#include "model/fit_problem.h"
#include "mpoc/study/study.h"

namespace orcon::input {

/// What is asked for in place of an optimisation.
struct Request {
  /// To run the controls of this CSV file, or zero controls if it is empty.
  std::optional<std::string> simulated = std::nullopt;
  bool fits = false;
};

/// Everything that a parameter file asks for, validated.
struct Job {
  explicit Job(Parameters read, const Request& request = {});

  /// Whether the solvers minimise the negative of the user's objective.
  [[nodiscard]] bool maximizes() const { return ampl && ampl->model.maximizes; }

  [[nodiscard]] bool has_mesh() const {
    return (heat || fit) && !parameters.get("Mesh", "File").empty();
  }

  Parameters parameters;
  /// Of the variables, or of the controls.
  std::vector<std::string> names;
  /// Heat control has a scenario, from which its instance is built later; the others have an
  /// instance.
  std::shared_ptr<const Scenario> heat;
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

/// Reads a parameter file or an .nl file, and applies the settings of the command line to it.
[[nodiscard]] Job read_job(const std::filesystem::path& file,
                           const std::vector<std::string>& overrides = {},
                           const Request& request = {});

[[nodiscard]] Job read_nl_job(const std::filesystem::path& file,
                              const std::vector<Statement>& settings, const Request& request = {});

}  // namespace orcon::input
