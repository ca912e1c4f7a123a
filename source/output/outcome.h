#pragma once

#include <orcon/result.h>

#include <array>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "mpoc/judge.h"
#include "mpoc/study/profile.h"
#include "ocp/conflicts.h"
#include "ocp/course.h"
#include "text/input_error.h"

namespace orcon::output {

using Json = nlohmann::ordered_json;

using WordTable = std::vector<std::vector<std::string>>;

/// What a kind of problem adds to the outputs.
struct Description {
  /// What happened, for people: sentences, and tables whose first row has the headings.
  std::vector<std::string> findings;
  std::vector<WordTable> tables;
  /// How far the result can be trusted.
  std::vector<std::string> sentences;
  /// What a schedule breaks, as in "breaks 'core <= 300' by 2". May be empty.
  std::string breach;
  /// Whether its readers want the result itself, and not the kind of stationarity.
  bool is_physical = false;
  /// Those about this very point.
  std::vector<std::string> warnings;
  /// For summary.json, at its top level and among its multipliers.
  Json fields = Json::object();
  Json multipliers = Json::object();
  /// Names and contents.
  std::vector<std::pair<std::string, std::string>> files;
  /// A section of the report.
  std::string html;
};

struct StudyOutcome {
  std::vector<StudyRow> rows;
  Profile profile;
  bool complete = false;
};

/// All that a run has found out, for the files and the terminal.
struct Outcome {
  Plan result;
  Description description;
  std::optional<StudyOutcome> study;
  std::vector<Conflicting> conflict;
  /// The schedule that broke the limits least, if the search looked for one.
  std::shared_ptr<const Course> nearest;
  std::vector<std::string> warnings;
  int ranks = 1;
  /// A simulation is that of given controls, and need not obey the constraints.
  enum class Task { optimization, simulation, fit };
  Task task = Task::optimization;
  /// Whether the objectives are those of a maximisation, whose `lower_bound` is an upper one.
  bool maximizes = false;
  /// Whether the result files have been replaced.
  bool is_written = false;
  /// The signal that stopped the run, or 0.
  int signal = 0;
  double total_seconds = 0;
  double model_seconds = 0;
};

/// Turns the outcome of minimising -f into that of maximising f.
void turn_to_maximum(Outcome& outcome);

[[nodiscard]] std::string status_of(const Outcome& outcome);

/// A warning if the result may be far from the best.
[[nodiscard]] std::optional<std::string> warn_of_gap(const Plan& result);

/// What a message about an infeasible problem goes on with.
[[nodiscard]] std::string conflict_text(const std::vector<Conflicting>& conflict, double horizon);

/// The result in words, in the order in which people want them.
struct Account {
  explicit Account(const Outcome& outcome);

  /// About the run itself. The opening begins with them.
  std::vector<std::string> preface;
  /// With the word that programs read, as in "Status optimal: the objective is 1."
  std::string status;
  /// Before the description's tables, and after them, where the status comes first.
  std::vector<std::string> opening;
  std::vector<std::string> closing;
  /// For the end of the report alone.
  std::vector<std::string> details;
};

/// With its columns aligned.
[[nodiscard]] std::vector<std::string> table_lines(const WordTable& table);

}  // namespace orcon::output
