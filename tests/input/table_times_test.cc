#include "support/tables.h"

namespace orcon::tests {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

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
    TableCase().expect_usual_rows(bytes);
  }
}

TEST(Table, FindsTheColumnAndTheUnitOfPlainTimes) {
  for (const char* bytes :
       {",elapsed [min],u\n0,0,1\n1,30,2\n2,120,3",
        "\telapsed\tgas\n0\t0\t1\n1\t1800\t2\n2\t7200\t3",
        "Sample,Elapsed (h),bath\n1,0,1\n2,.5,2\n3,2,3", "time_us,u\n0,1\n18e8,2\n72e8,3",
        "millis,u\n0,1\n18e5,2\n72e5,3", "elapsedMs,u\n0,1\n18e5,2\n72e5,3",
        "Zeit [\u00B5s];u\n0;1\n18e8;2\n72e8;3", "hour of day,u\n0,1\n.5,2\n2,3",
        "time [h]  u [K]\n0 1\n.5 2\n2 3", "u,Zeit\n1,0\n2,1800\n3,7200",
        "#,time,u\n1,0,1\n2,1800,2\n3,7200,3", "t,u\n7200,3\n1800,2\n0,1",
        "t [10 ms],u\n0,1\n18e4,2\n72e4,3", "idx,s,u\n0,0,1\n1,1800,2\n2,7200,3",
        "elapsed,u\n0 days 23:00:00,1\n0 days 23:30:00,2\n1 days 01:00:00,3",
        "Hour,min,max,u\n0,5,9,1\n0.5,6,9,2\n2,4,9,3"})
    TableCase().expect_usual_rows(bytes);

  TableCase table;
  EXPECT_THAT(table.read("Sample,u\n0,1\n1,2\n2,3").times, ElementsAre(0, 1, 2));
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("seems to count the rows")));
  table.expect_usual_rows("k,run time,u\n0,5,1\n1800,6,2\n7200,9,3", "'run time' might be");
  table.expect_usual_rows("time_m,u\n0,1\n1800,2\n7200,3", "are taken as seconds");
  table.format.column = "101";
  table.expect_usual_rows("time,101,102\n0,1,7\n1800,2,7\n7200,3,7");
  table.format.time_columns = {"2"};
  table.format.column = "1";
  table.expect_usual_rows("1,0,7\n2,1800,8\n3,7200,9");
  table.format.time_columns = {"clock"};
  EXPECT_THAT(table.refusal_of("t,u\n0,1\n1,2"), HasSubstr("no column is headed 'clock'"));
}

TEST(Table, ReadsDatesInEachOfTheirForms) {
  const std::vector<std::vector<std::string>> forms{
      {"20260131:2300", "20260131:2330", "20260201:0100"},
      {"202601312300", "202601312330", "202602010100"},
      {"20260131T230000Z", "20260131T233000Z", "20260201T010000Z"},
      {"1769900400", "1769902200", "1769907600"},
      {"1769900400000", "1769902200000", "1769907600000"},
      {"46053.958333", "46053.979167", "46054.041667"},
      {"46053.9583", "46053.9792", "46054.0417"},
      {"26/01/31 23:00", "26/01/31 23:30", "26/02/01 01:00"},
      {"01/31  23:00:00", "01/31  23:30:00", "02/01  01:00:00"},
      {"1/31/2026 11 PM", "1/31/2026 11:30 PM", "2/1/2026 1 AM"},
      {"01.31.2026 23:00", "01.31.2026 23:30", "02.01.2026 01:00"},
      {"2026-02-01 00:00 (CET)", "2026-02-01 00:30 CET", "2026-02-01 01:00 UTC"}};
  TableCase table;
  table.start = {1769900400, 0.0, true, true, ""};
  for (const std::vector<std::string>& times : forms) table.expect_usual_rows(rows_at(times));
  for (const char* bytes :
       {"Year,Month,Day,Hour,Minute,u\n2026,1,31,23,0,1\n2026,1,31,23,30,2\n2026,2,1,1,0,3",
        "#YY MM DD hh mm u\n#yr mo dy hr mn K\n26 1 31 23 0 1\n26 1 31 23 30 2\n26 2 1 1 0 3",
        "Year,DOY,HHMM,u\n2026,31,2300,1\n2026,31,2330,2\n2026,32,100,3",
        "Date,Hour,u\n2026-01-31,23,1\n2026-01-31,23.5,2\n2026-02-01,1,3",
        "Date,Time,u\n20260131,2300,1\n20260131,2330,2\n20260201,100,3",
        "month,day,time,u\n1,31,23:00,1\n1,31,23:30,2\n2,1,01:00,3",
        "u,time\n3,2026-02-01 01:00\n2,2026-01-31 23:30\n1,2026-01-31 23:00"})
    table.expect_usual_rows(bytes);

  const std::string spelled =
      rows_at({"Sat Jan 31 23:00:00 2026", "Sat Jan 31 23:30:00 2026", "Sun Feb 01 01:00:00 2026"});
  EXPECT_THAT(table.refusal_of(spelled), HasSubstr("'Time format'"));
  table.format.time_format = "%a %b %d %T %Y";
  table.expect_usual_rows(spelled);
  table.format.time_format.clear();
  EXPECT_THAT(table.refusal_of("Date,Period,u\n2026-01-31,1,5\n2026-01-31,2,6\n2026-01-31,3,4"),
              HasSubstr("no clock time"));
  table.format.time_columns = {"2", "3", "4", "5"};
  table.format.column = "1";
  table.expect_usual_rows("1,2026,1,31,23\n2,2026,1,31,23.5\n3,2026,2,1,1");
  table.format.time_columns = {"2", "3"};
  table.format.time_format = "%y%j %Hh%M:%S.%f";
  table.expect_usual_rows("1,26031,23h00:00.0\n2,26031,23h30:00.00\n3,26032,01h00:00.0");
  EXPECT_THAT(table.refusal_of("1,26031,23h00:00.0\n2,26031,23:30"),
              HasSubstr("u.csv:2: '26031 23:30' does not have the table's 'Time format'"));
}

TEST(Table, StillAnswersToTheNumbersOfItsUnixTimes) {
  const TimeTable table = table_from(rows_at({"1769900400", "1769902200", "1769907600"}));
  EXPECT_EQ(table(900), 1.5);
  EXPECT_EQ(table(1769900400 + 900), 1.5);
}

TEST(Table, TakesTheOrderWithinADateFromTheEntryOrSaysItsGuess) {
  const std::string dotted = rows_at({"03.02.2026", "03.03.2026", "03.04.2026"});
  TableCase table;
  EXPECT_EQ(table.read(dotted).times[1], 28 * 86400);
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("could be read with the month first")));
  EXPECT_EQ(table.read(rows_at({"26/01/20", "26/01/21", "26/01/22"})).times[1], 86400);
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("is read with the year first")));
  EXPECT_EQ(table.read("Date (MM/DD/YYYY),u\n01/02/2026,1\n01/03/2026,2").times[1], 86400);
  table.format.date_order = DateOrder::month_first;
  EXPECT_EQ(table.read(dotted).times[1], 86400);
  EXPECT_THAT(table.warnings, IsEmpty());
}

TEST(Table, KeepsRowsEvenWhereTheClocksChange) {
  const std::vector<std::pair<std::string, std::vector<std::string>>> cases{
      {"Europe/Berlin",
       {"2026-03-29 00:00", "2026-03-29 01:00", "2026-03-29 03:00", "2026-03-29 04:00"}},
      {"Europe/Berlin",
       {"2026-10-25 01:00", "2026-10-25 02:00", "2026-10-25 02:00", "2026-10-25 03:00"}},
      {"America/Denver",
       {"2026-11-01 01:30", "2026-11-01 01:45", "2026-11-01 01:00", "2026-11-01 01:15"}}};
  for (const auto& [zone, times] : cases) {
    TableCase table;
    const TimeTable guessed = table.read(rows_at(times));
    const double step = guessed.times[1];
    EXPECT_THAT(guessed.times, ElementsAre(0, step, 2 * step, 3 * step));
    EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("u.csv:4: the clocks seem to go")));
    table.format.time_zone = zone_named(zone);
    EXPECT_EQ(table.read(rows_at(times)).times, guessed.times);
    EXPECT_THAT(table.warnings, IsEmpty());
  }
  TableCase table;
  table.format.time_zone = zone_named("UTC+1");
  EXPECT_EQ(table.read(rows_at(cases[0].second)).times[2], 3 * 3600);
  table.format.time_zone = zone_named("Europe/Berlin");
  EXPECT_THAT(table.refusal_of(rows_at({"2026-03-29 01:00", "2026-03-29 02:00"})),
              HasSubstr("u.csv:3: the clocks"));
  EXPECT_FALSE(zone_named("/etc/localtime"));
}

TEST(Table, HoldsEachSlotUntilItsOwnEnd) {
  TableCase table{{"u", TableFormat::Use::data, true}};
  for (const std::string& bytes :
       {rows_at({"23:00-23:30", "23:30-01:00", "01:00-07:00"}),
        rows_at({"23:00 - 23:29", "23:30 - 00:59", "01:00 - 06:59"}),
        rows_at({"2026-01-31 00:00-00:30", "2026-01-31 00:30-02:00", "2026-01-31 02:00-08:00"}),
        rows_at({"2026-01-31T00:00Z/2026-01-31T00:30Z", "2026-01-31T00:30Z/2026-01-31T02:00Z",
                 "2026-01-31T02:00Z/2026-01-31T08:00Z"}),
        std::string("from,to,u\n00:00,00:30,1\n00:30,02:00,2\n02:00,08:00,3"),
        std::string("from [h],to [h],price\n0,0.5,1\n0.5,2,2\n2,8,3")}) {
    table.expect_usual_rows(bytes);
    EXPECT_EQ(table.read(bytes).end, 8 * 3600) << bytes;
  }
  EXPECT_THAT(table.read(rows_at({"17-6", "6-9", "9-17"})).times,
              ElementsAre(0, 13 * 3600, 16 * 3600));
  table.expect_usual_rows(
      rows_at({"2026-03-08T01:00-05:00", "2026-03-08T01:30-05:00", "2026-03-08T04:00-04:00"}));
  table.expect_usual_rows(rows_at({"00:00-00:30", "00:30-01:00", "02:00-03:00"}),
                          "the slot above lasts 30 min");
}

TEST(Table, IsAlignedToTheStartDateOrSaysWhyNot) {
  std::vector<std::string> warnings;
  const auto series = [&](const std::vector<std::string>& times) {
    const TableFormat format{"u"};
    return read_series(find_data_block(rows_at(times), "u.csv", format), format, warnings);
  };
  const auto first_time = [&](const std::vector<Series>& all,
                              const std::optional<Stamp>& given = {}) {
    return all.back().time.times[0] -
           origin_of(all.back(), find_start_date(given, all), 3600, warnings);
  };
  const Series local = series({"2026-02-09 06:00", "2026-02-09 09:00"});
  const Series berlin = series({"2026-02-09T06:00+01:00", "2026-02-09T09:00+01:00"});
  const Series utc = series({"2026-02-09T00:00Z", "2026-02-09T09:00Z"});
  EXPECT_EQ(first_time({local, series({"2026-02-09 00:00", "2026-02-09 09:00"})}), -6 * 3600);
  EXPECT_EQ(first_time({berlin, utc}), -5 * 3600);
  EXPECT_EQ(first_time({berlin, utc}, parse_stamp("2026-02-09 07:00")), -6 * 3600);
  EXPECT_EQ(first_time({local}, parse_stamp("2026-02-09 07:00+01:00")), -3600);
  EXPECT_EQ(first_time({local, series({"1999-01-31 23:00", "1987-02-01 00:00", "1987-02-01 01:00",
                                       "1987-02-10 00:00"})}),
            -(8 * 24 + 7) * 3600);
  EXPECT_THAT(warnings, IsEmpty());
  EXPECT_EQ(first_time({berlin, local}), 0);
  EXPECT_EQ(first_time({local, series({"2019-02-09 00:00", "2019-02-09 09:00"})}), 0);
  EXPECT_EQ(first_time({local, series({"00:00", "09:00"})}), 0);
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("no time zone"), HasSubstr("not aligned"),
                                    HasSubstr("without a date")));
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

}  // namespace orcon::tests
