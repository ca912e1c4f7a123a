#pragma once

#include <orcon/result.h>

#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "study/profile.h"

namespace orcon {

using Json = nlohmann::ordered_json;

/// What a kind of problem adds to the outputs.
struct Description {
  std::vector<std::string> sentences;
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
  Result result;
  Description description;
  std::optional<StudyOutcome> study;
  std::vector<std::string> warnings;
  /// The sizes of the problem that was solved.
  long variable_count = 0;
  long nonzero_count = 0;
  int ranks = 1;
  /// The signal that stopped the run, or 0.
  int signal = 0;
  double total_seconds = 0;
  double model_seconds = 0;
};

/// The result in a few sentences.
[[nodiscard]] std::vector<std::string> sentences_for(const Outcome& outcome);

}  // namespace orcon
