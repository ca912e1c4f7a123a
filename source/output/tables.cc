#include "output/tables.h"

#include <fmt/format.h>

namespace orcon::output {
namespace {

constexpr int summary_format = 1;

Json or_null(const std::optional<double>& value) { return value ? Json(*value) : Json(); }

Json stationarity_json(const StationarityReport& report, const Json& more_multipliers) {
  Json sets = Json::object();
  for (const char* name : {"-0", "0-", "-+", "+-", "0+", "+0", "--", "00"})
    sets[name] = Json::array();
  Json multipliers{{"mu", Json::array()}, {"nu", Json::array()}};
  for (int pair = 0; pair < length(report.pairs); ++pair) {
    const PairState& state = report.pairs[pair];
    const std::string signs = "-0+";
    sets[std::string{signs[state.first_sign + 1], signs[state.second_sign + 1]}].push_back(pair);
    multipliers["mu"].push_back(state.mu);
    multipliers["nu"].push_back(state.nu);
  }
  multipliers.update(more_multipliers);
  return {{"residual", report.residual},
          {"mpoc_licq", report.has_qualifications ? Json(report.mpoc_licq) : Json()},
          {"mpoc_mfcq", report.has_qualifications ? Json(report.mpoc_mfcq) : Json()},
          {"index_sets", sets},
          {"multipliers", multipliers}};
}

}  // namespace

std::string csv_text(const std::string& name) {
  std::string text = name.find_first_of("=+-@") == 0 ? "'" + name : name;
  if (text.find_first_of(",;\"") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + "\"";
}

Json by_name(const std::vector<std::string>& names, const Vector& values) {
  // Appending spares ordered_json its search for each key.
  Json::object_t object;
  for (int k = 0; k < length(names) && k < length(values); ++k)
    object.emplace_back(names[k], values[k]);
  return object;
}

std::string summary_json(const Outcome& outcome) {
  const Result& result = outcome.result;
  Json summary{
      {"format", summary_format},
      {"version", ORCON_VERSION},
      {"status", status_of(outcome)},
      {"message", result.message},
      {"objective", result.feasible() ? Json(result.objective) : Json()},
      {"or_violation", result.or_violation},
      {"constraint_violation", result.constraint_violation},
      {"stationarity", to_string(result.stationarity.kind)},
      {"lower_bound", outcome.maximizes ? Json() : or_null(result.lower_bound)},
      {"gap", or_null(result.gap())},
      {"interrupted", outcome.signal != 0},
      {"cut_short", result.cut_short || outcome.signal != 0},
      {"iterations", result.iterations},
      {"work", result.work},
      {"ranks", outcome.ranks},
      {"size",
       {{"variables", outcome.result.variable_count}, {"nonzeros", outcome.result.nonzero_count}}}};
  if (outcome.maximizes) summary["upper_bound"] = or_null(result.lower_bound);
  summary.update(outcome.description.fields);
  for (const auto& [statement, times] : outcome.conflict) {
    summary["conflict"].push_back({{"constraint", statement.value},
                                   {"place", statement.place.text()},
                                   {"times", times ? Json(*times) : Json()}});
  }
  if (!result.proof.empty()) summary["proof"] = {{"nodes", result.proof.back().nodes}};
  if (outcome.study)
    summary["study"] = {{"rows", outcome.study->rows.size()},
                        {"complete", outcome.study->complete}};
  summary["seconds"] = {{"total", outcome.total_seconds},
                        {"model", outcome.model_seconds},
                        {"optimize", result.optimize_seconds},
                        {"prove", result.prove_seconds},
                        {"output", outcome.total_seconds - outcome.model_seconds -
                                       result.optimize_seconds - result.prove_seconds}};
  summary["warnings"] = outcome.warnings;
  if (result.feasible() && outcome.task == Outcome::Task::optimization)
    summary["stationarity_check"] =
        stationarity_json(result.stationarity, outcome.description.multipliers);
  return summary.dump(2, ' ', false, Json::error_handler_t::replace) + "\n";
}

std::string history_csv(const std::vector<std::string>& names, const TimeGrid& time,
                        const Matrix& values) {
  std::string text = "t";
  for (const std::string& name : names) text += "," + csv_text(name);
  for (int node = 0; node < time.nodes(); ++node) {
    text += fmt::format("\n{}", time.time(node));
    for (const double value : values.col(node)) text += fmt::format(",{}", value);
  }
  return text + "\n";
}

std::string study_csv(const std::vector<StudyRow>& rows) {
  std::string text =
      "start,method,objective,or_violation,feasible,stationarity,iterations,seconds\n";
  for (const StudyRow& row : rows) {
    text += fmt::format("{},{},{},{},{},{},{},{:.6f}\n", row.start, to_string(row.method),
                        row.objective, row.or_violation, row.feasible, to_string(row.stationarity),
                        row.iterations, row.seconds);
  }
  return text;
}

std::string profile_csv(const Profile& profile, const std::vector<Method>& methods) {
  std::string text = "tau";
  for (const Method method : methods) text += "," + to_string(method);
  for (int k = 0; k < length(profile.tau); ++k) {
    text += fmt::format("\n{}", profile.tau[k]);
    for (const double share : profile.shares.row(k)) text += fmt::format(",{}", share);
  }
  return text + "\n";
}

}  // namespace orcon::output
