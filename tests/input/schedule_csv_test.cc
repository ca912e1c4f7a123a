#include "input/schedule_csv.h"

#include "input/text_file.h"
#include "support/heat.h"
#include "support/properties.h"

namespace orcon::tests {
namespace {

TimeTable table_from(const std::string& bytes, const TimeFormat& format = {},
                     std::vector<std::string>* warnings = nullptr) {
  std::vector<std::string> ignored;
  return read_table(decode_text(bytes, "u.csv"), "u.csv", {"u", true, false, format, 1e9},
                    warnings == nullptr ? ignored : *warnings);
}

Vector schedule_from(const std::string& bytes) {
  const TimeTable table = table_from(bytes, {1, DateOrder::automatic, true});
  table.require_cover(2);
  return Vector::LinSpaced(5, 0, 2).unaryExpr([&](double time) { return table(time); });
}

}  // namespace

TEST(ScheduleCsv, GivesTheSameValuesHoweverItWasSaved) {
  for (const char* bytes :
       {"u,t\n1.5,0\n-0.5,1\n0.5,2", "Zeit,T\n0,1.5\n1,-0.5\n2,0.5", "0,1.5\n1,-0.5\n2,0.5",
        "t,u\r\n0,1.5\r\n1,-0.5\r\n2,0.5\r\n,\r\n",
        "\xEF\xBB\xBFTime,v,U [W]\n0,9,1.5\n1,9,-0.5\n2,9,0.5\n",
        "sep=;\nZeit;W\xE4rme\n0;1,5\n1;-0,5\n2;0,5\n",
        "Schedule 2\n\n\"t\",\"u\"\n\"0\",\"1,5\"\n\"1\",\"-0,5\"\n\"2\",\"0,5\"\n",
        "# note\n0\t1.5\r1\t\u22120.5\r2\t5E-1\r", "0  1.5\n1\u00A0-0.5\n2 +.5\n",
        "t, u,\n0, 1.5,\n\n1, -0.5,\n2, 0.5,\n"}) {
    EXPECT_EQ(schedule_from(bytes), to_vector({1.5, 0.5, -0.5, 0, 0.5})) << bytes;
  }
}

TEST(ScheduleCsv, NamesTheLineAndTheCauseOfAMistake) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"t,u\n0,1,5\n2,0,5\n",
       "u.csv:2: this row has more cells than the header, perhaps from a decimal comma"},
      {"0,1,5\n2,0,5\n", "u.csv:1: there are several columns"},
      {"t,u\n0,1\n1,\n2,3\n", "u.csv:3: column 2 should hold a number, but is empty"},
      {"t,u\n0,1\n1,NaN\n2,3\n", "u.csv:3: column 2 should hold a number"},
      {"t,u\n0,\"1,500\"\n2,3\n", "ambiguous"},
      {"t,u\n0,1\n2,1\n1,1\n", "u.csv:4: the time goes back"},
      {"t,u\n0,1\n1,1\n", "does not cover 0 to 2"},
      {"t,u\n#N/A,1\n1,1\n2,1\n", "u.csv:2: column 1 should hold a number"},
      {"t,u\n", "fewer than two rows"}};
  for (const auto& mistake : cases)
    EXPECT_THAT(refusal([&] { return schedule_from(mistake.first); }),
                testing::HasSubstr(mistake.second));
}

TEST(Table, CountsDatesAndClockTimesFromTheFirstRow) {
  for (const char* bytes :
       {"time [h],u\n0,1\n0.5,2\n2,3", "t_min;u\n0;1\n30;2\n120;3", "Hours,u\n0,1\n.5,2\n2,3",
        "time,u\n(min),K\n0,1\n30,2\n120,3", "time,u\n23:00,1\n23:30,2\n01:00,3",
        "time,u\n11:00 PM,1\n11:30 PM,2\n1:00 AM,3",
        "elapsed (mm:ss),u\n00:00,1\n30:00,2\n120:00,3",
        "when,u\n2024-02-29 23:00,1\n2024-02-29 23:30:00,2\n2024-03-01T01:00Z,3",
        "when,u\n2026-10-25T02:00+02:00,1\n2026-10-25T02:30+0200,2\n2026-10-25T03:00+01:00,3",
        "Datum;Zeit;u\n31.12.2025;23:00;1\n31.12.2025;23:30;2\n01.01.2026;01:00;3",
        "Log,A7\nNo,Stamp,u\n1,1/31/26 11:00 PM,1\n2,1/31/26 11:30 PM,2\n3,2/1/26 1:00 AM,3",
        "when,u\n01/02/2026 23:00,1\n01/02/2026 23:30,2\n02/02/2026 01:00,3",
        "when,u\n02/01/2026 23:00,1\n02/01/2026 23:30,2\n02/02/2026 01:00,3",
        "when,u\n\"Jan 5, 2026 23:00\",1\n5-Jan-26 23:30,2\nTue 6 January 2026 01:00,3",
        "when u\n2026/01/05 23:00 1\n2026/01/05 23:30 2\n2026/01/06 01:00 3"}) {
    const TimeTable table = table_from(bytes);
    EXPECT_THAT(table.times, testing::ElementsAre(0, 1800, 7200)) << bytes;
    EXPECT_THAT(table.values, testing::ElementsAre(1, 2, 3)) << bytes;
  }
}

TEST(Table, ReadsThousandsSeparatorsWhereTheFileLeavesNoDoubt) {
  for (const char* bytes :
       {"t,u\n0,\"1,500.0\"\n1,950", "t;u\n0;1.500,0\n1;950", "t;u\n0;1 500\n1;950",
        "t;u\n0;1'500\n1;950", "t;u\n0;1\u202F500,00\n1;950,00", "t;u\n0;1.500\n0,5;950",
        "t,u\n0,\"1,500\"\n0.5,950"}) {
    EXPECT_THAT(table_from(bytes).values, testing::ElementsAre(1500, 950)) << bytes;
  }
}

TEST(Table, NamesTheLineOfWhatItCannotBeSureOf) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"t;u\n0;950\n1;1.500", "u.csv:3: '1.500' is ambiguous"},
      {"t;u\n0;1,5\n1;2.5", "u.csv:3: '2.5' is ambiguous"},
      {"d,u\n01/02/2026,1\n01/03/2026,2", "u.csv:3: the date '01/03/2026' is ambiguous"},
      {"d,u\n2026-02-28,1\n2026-02-29,2", "u.csv:3: the date '2026-02-29' does not exist"},
      {"d,u\n02:30,1\n02:00,2", "u.csv:3: the time goes back"},
      {"d,u\n02:30,1\nsoon,2", "u.csv:3: 'soon' is no time"},
      {"time [moons],u\n0,1\n1,2", "u.csv:1: the unit of time 'moons'"},
      {"t,u,u\n0,1,2\n1,2,3", "u.csv:1: several columns are headed 'u'"}};
  for (const auto& mistake : cases)
    EXPECT_THAT(refusal([&] { return table_from(mistake.first); }),
                testing::HasSubstr(mistake.second));
  EXPECT_EQ(table_from("d,u\n01/02/2026,1\n01/03/2026,2", {{}, DateOrder::month_first}).times[1],
            86400);

  std::vector<std::string> warnings;
  (void)table_from("t,u\n0,1\n600,2\n4000,1\n4100,1", {}, &warnings);
  (void)table_from("t,u\n0,1\n1,2\n2,1\n5,1\n6,1", {}, &warnings);
  EXPECT_THAT(warnings, testing::ElementsAre(testing::HasSubstr("u.csv:5: there is a gap of 3 s")));
}

TEST(Table, HoldsEachRowUntilTheNextAndTheLastAsLong) {
  const TimeTable table{{0, 0.3, 0.6}, {1, 2, 4}, true, {}, {}};
  EXPECT_EQ(table(0.29), 1);
  EXPECT_EQ(table(0.7 - 0.4), 2);
  EXPECT_EQ(table(0.9), 4);
  EXPECT_TRUE(std::isnan(table(0.91)));
  EXPECT_EQ(table.mean(0.3, 0.2 * 3), 2);
  EXPECT_NEAR(table.mean(0.15, 0.75), 2.25, 1e-14);
}

TEST(ScheduleCsv, ReadsAnyNumbersBackExactly) {
  expect_property([] {
    const char separator = *rc::gen::element(',', ';', '\t');
    const bool decimal_comma = separator == ';' && *rc::gen::arbitrary<bool>();
    Vector values(5);
    std::string text;
    for (int k = 0; k < 5; ++k) {
      values[k] = *rc::gen::arbitrary<double>();
      text += fmt::format("{}{}{}\n", k / 2.0, separator, values[k]);
    }
    if (decimal_comma) std::replace(text.begin(), text.end(), '.', ',');
    RC_ASSERT(schedule_from(text) == values);
  });
}

}  // namespace orcon::tests
