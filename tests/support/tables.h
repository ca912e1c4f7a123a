#pragma once

#include "input/table/reader.h"
#include "input/text_file.h"
#include "support/heat.h"

namespace orcon::tests {

/// A table "u" over two hours, with the warnings that it draws.
struct TableCase {
  TableFormat format{"u"};
  std::optional<StartDate> start = {};
  double end_time = 7200;
  std::vector<std::string> warnings = {};

  TimeTable read(const std::string& bytes) {
    warnings.clear();
    return read_table(decode_text(bytes, "u.csv"), "u.csv", format, start, end_time, warnings);
  }
  std::string refusal_of(const std::string& bytes) {
    return refusal([&] { return read(bytes); });
  }
  /// The rows of most files here.
  void expect_usual_rows(const std::string& bytes, const std::string& warning = "") {
    SCOPED_TRACE(bytes);
    TimeTable table;
    ASSERT_NO_THROW(table = read(bytes)) << refusal_of(bytes);
    EXPECT_THAT(table.times, testing::ElementsAre(0, 1800, 7200));
    EXPECT_THAT(table.values, testing::ElementsAre(1, 2, 3));
    if (warning.empty()) {
      EXPECT_THAT(warnings, testing::IsEmpty());
    } else {
      EXPECT_THAT(warnings, testing::ElementsAre(testing::HasSubstr(warning)));
    }
  }
};

inline TimeTable table_from(const std::string& bytes) { return TableCase().read(bytes); }

/// A row for each time, with the values 1, 2, 3 and so on.
inline std::string rows_at(const std::vector<std::string>& times) {
  std::string text = "time,u\n";
  for (int row = 0; row < length(times); ++row) text += fmt::format("{},{}\n", times[row], row + 1);
  return text;
}

/// A row for each of these cells, ten minutes apart.
inline std::string rows_of(const std::string& cells) {
  std::string text = "t,u\n";
  int time = 0;
  for (const std::string& cell : split(cells, ' '))
    text += fmt::format("{},{}\n", std::exchange(time, time + 600), cell == "_" ? "" : cell);
  return text;
}

}  // namespace orcon::tests
