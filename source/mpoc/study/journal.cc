#include "mpoc/study/journal.h"

#include <fstream>
#include <nlohmann/json.hpp>
#include <string>

namespace orcon::mpoc {
namespace {

constexpr int journal_format = 1;

/// JSON has no infinity, and stores null in its place.
double number_or_infinity(const nlohmann::json& value) {
  return value.is_null() ? infinity : value.get<double>();
}

JournalEntry entry_from(const nlohmann::json& line) {
  return {{line.at("start"), line.at("method"), number_or_infinity(line.at("objective")),
           number_or_infinity(line.at("or_violation")), line.at("feasible"),
           line.at("stationarity"), line.at("iterations"), line.at("seconds")},
          to_vector(line.at("x").get<std::vector<double>>())};
}

}  // namespace

JournalEntries read_journal(const std::filesystem::path& folder) {
  JournalEntries entries;
  for (const auto& file : std::filesystem::directory_iterator(folder)) {
    std::ifstream lines(file.path());
    for (std::string text; std::getline(lines, text);) {
      try {
        const nlohmann::json line = nlohmann::json::parse(text);
        if (line.at("format") != journal_format) continue;
        JournalEntry entry = entry_from(line);
        JournalEntry& kept = entries[{entry.row.start, entry.row.method}];
        if (kept.x.size() == 0) kept = std::move(entry);
      } catch (const nlohmann::json::exception&) {
        continue;  // That row is computed again.
      }
    }
  }
  return entries;
}

std::string journal_line(const JournalEntry& entry) {
  const StudyRow& row = entry.row;
  const nlohmann::json line{{"format", journal_format},
                            {"start", row.start},
                            {"method", row.method},
                            {"objective", row.objective},
                            {"or_violation", row.or_violation},
                            {"feasible", row.feasible},
                            {"stationarity", row.stationarity},
                            {"iterations", row.iterations},
                            {"seconds", row.seconds},
                            {"x", std::vector<double>(entry.x.begin(), entry.x.end())}};
  return line.dump() + "\n";
}

JournalWriter::JournalWriter(const std::filesystem::path& folder) : file_(folder / "rank-0.jsonl") {
  // This ends a line that a kill may have cut off.
  file_.append("\n");
}

void JournalWriter::append(const std::string& line) {
  file_.append(line);
  // A written line survives a kill. This guards against the loss of the node, too.
  if (since_synchronized_.seconds() > 5) {
    file_.synchronize();
    since_synchronized_ = {};
  }
}

}  // namespace orcon::mpoc
