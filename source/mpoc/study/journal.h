#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <utility>

#include "core/stopwatch.h"
#include "mpoc/study/study.h"
#include "parallel/files.h"

namespace orcon::mpoc {

struct JournalEntry {
  StudyRow row;
  /// Kept only if the row was the best that its rank had seen.
  Vector x;
};

/// By start and method.
using JournalEntries = std::map<std::pair<int, Method>, JournalEntry>;

/// The whole lines of all journal files in the folder. A line that a kill cut off is skipped.
[[nodiscard]] JournalEntries read_journal(const std::filesystem::path& folder);

/// One line of JSON.
[[nodiscard]] std::string journal_line(const JournalEntry& entry);

/// Appends lines to a file of the folder.
class JournalWriter {
 public:
  explicit JournalWriter(const std::filesystem::path& folder);

  void append(const std::string& line);
  void close() { file_.close(); }

 private:
  OutputFile file_;
  Stopwatch since_synchronized_;
};

}  // namespace orcon::mpoc
