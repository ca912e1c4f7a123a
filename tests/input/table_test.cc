#include "input/table/reader.h"

#include "input/text_file.h"
#include "support/heat.h"
#include "support/properties.h"

namespace orcon::tests {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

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
    EXPECT_THAT(table.times, ElementsAre(0, 1800, 7200));
    EXPECT_THAT(table.values, ElementsAre(1, 2, 3));
    if (warning.empty()) {
      EXPECT_THAT(warnings, IsEmpty());
    } else {
      EXPECT_THAT(warnings, ElementsAre(HasSubstr(warning)));
    }
  }
};

TimeTable table_from(const std::string& bytes) { return TableCase().read(bytes); }

/// A row for each time, with the values 1, 2, 3 and so on.
std::string rows_at(const std::vector<std::string>& times) {
  std::string text = "time,u\n";
  for (int row = 0; row < length(times); ++row) text += fmt::format("{},{}\n", times[row], row + 1);
  return text;
}

/// A row for each of these cells, ten minutes apart.
std::string rows_of(const std::string& cells) {
  std::string text = "t,u\n";
  int time = 0;
  for (const std::string& cell : split(cells, ' '))
    text += fmt::format("{},{}\n", std::exchange(time, time + 600), cell == "_" ? "" : cell);
  return text;
}

Vector schedule_from(const std::string& bytes) {
  const TimeTable table = TableCase{{"u", TableFormat::Use::desired}, {}, 2}.read(bytes);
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
    EXPECT_THAT(refusal([&] { return schedule_from(mistake.first); }), HasSubstr(mistake.second));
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
    TableCase().expect_usual_rows(bytes);
  }
}

TEST(Table, ReadsThousandsSeparatorsWhereTheFileLeavesNoDoubt) {
  for (const char* bytes :
       {"t,u\n0,\"1,500.0\"\n1,950", "t;u\n0;1.500,0\n1;950", "t;u\n0;1 500\n1;950",
        "t;u\n0;1'500\n1;950", "t;u\n0;1\u202F500,00\n1;950,00", "t;u\n0;1.500\n0,5;950",
        "t,u\n0,\"1,500\"\n0.5,950"}) {
    EXPECT_THAT(table_from(bytes).values, ElementsAre(1500, 950)) << bytes;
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
    EXPECT_THAT(refusal([&] { return table_from(mistake.first); }), HasSubstr(mistake.second));
  TableCase table;
  (void)table.read("t,u\n0,1\n600,2\n4000,1\n4100,1");
  EXPECT_THAT(table.warnings, IsEmpty());
  (void)table.read("t,u\n0,1\n600,2\n1200,1\n3000,1\n3600,1");
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("u.csv:5: there is a gap of 30 min")));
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

TEST(Table, FindsTheDataInTheLayoutsOfLoggersAndWeatherServices) {
  for (const char* bytes :
       {// TMY3, whose months come from different years.
        "700100,\"HILL\",XX,-7.0,39.7,-105.1,1829\nDate (MM/DD/YYYY),Time (HH:MM),ETR,u (C),u "
        "source\n"
        "02/28/1996,23:30,0,1,E\n02/28/1996,24:00,0,2,E\n03/01/1988,01:30,0,3,A",
        // NSRDB.
        "Source,Location ID,City,Latitude,Time Zone,u Units,Version\nNSRDB,1234,-,39.7,-7,c,3.2\n"
        "Year,Month,Day,Hour,Minute,u,,\n2019,1,1,0,0,1,,\n2019,1,1,0,30,2,,\n2019,1,1,2,0,3,,",
        // PVGIS.
        "Latitude (decimal "
        "degrees):\t45.000\nmonth,year\n1,2014\n2,2008\n3,2005\n4,2011\ntime(UTC),u,RH\n"
        "20140131:2300,1,60\n20140131:2330,2,61\n20140201:0100,3,62\n\nu: 2-m air temperature "
        "(C)\n\nMade up, 2001-2026",
        // TOA5.
        "\"TOA5\",\"Mast\",\"CR300\",\"4071\",\"5120\"\n\"TIMESTAMP\",\"RECORD\",\"u\"\n\"TS\","
        "\"RN\",\"C\"\n\"\",\"\",\"Avg\"\n"
        "\"2026-03-04 09:00:00\",7,1\n\"2026-03-04 09:30:00\",8,2\n\"2026-03-04 11:00:00\",9,3",
        // LabVIEW, with a column of times for each channel.
        "LabVIEW "
        "Measurement\t\nSeparator\tTab\nDate\t2026/01/"
        "05\nTime\t17:18:18,93\n***End_of_Header***\n\nChannels\t2\n"
        "Samples\t3\t3\nDate\t2026/01/05\t2026/01/"
        "05\nTime\t17:18:18,93\t17:18:18,93\nX_Dimension\tTime\tTime\n"
        "X0\t0,0E+0\t0,0E+0\nDelta_X\t1,0\t1,0\n***End_of_Header***\nX_Value\tv\tX_"
        "Value\tu\tComment\n"
        "0,0\t9,5\t0,0\t1,0\n1,0\t9,5\t1800,0\t2,0\n2,0\t9,5\t7200,0\t3,0",
        // R.
        "\"t\" \"u\"\n\"31\" 0 1\n\"32\" 1800 2\n\"33\" 7200 3",
        // Two files, one after the other.
        "t,u\n0,1\n1800,2\nt,u\n7200,3", "t,v\n0,5\n1,6\n2,7\n3,8\n\nt,u\n0,1\n1800,2\n7200,3",
        "t,u\n0,1\n1800,2\n7200,3\n\nof,least,most\nu,1,3\nv,2,4"})
    TableCase().expect_usual_rows(bytes);

  TableCase table{{"u", TableFormat::Use::data, true}};
  EXPECT_THAT(table
                  .read("\"MTU (CET/CEST)\",\"Price [EUR/MWh]\",\"Currency\",\"BZN|XX\"\n"
                        "\"29.03.2026 01:00 - 29.03.2026 02:00\",\"-5.17\",\"EUR\"\n"
                        "\"29.03.2026 02:00 - 29.03.2026 03:00\",\"\",\"\"\n"
                        "\"29.03.2026 03:00 - 29.03.2026 04:00\",\"40.5\",\"EUR\"\n"
                        "\"29.03.2026 04:00 - 29.03.2026 05:00\",\"-\",\"\"")
                  .times,
              ElementsAre(0, 3600, 7200));
  table = {};
  table.format.column = "dry bulb temperature";
  table.expect_usual_rows(
      "LOCATION,Hill,-,XXX,made up,1,51,7,1,120\nDATA PERIODS,1,2,Data,Monday,1/1,1/1\n"
      "2001,1,1,1,30,?9,1,0\n2001,1,1,1,60,?9,2,0\n2001,1,1,3,30,?9,3,0");
  table = {};
  EXPECT_THAT(table.refusal_of("t,u\n0,1\n9,1\nsensor,off\n20,2\n30,2"),
              HasSubstr("u.csv:4: column 1"));
  table.format.first_line = 2;
  table.format.last_line = 4;
  table.expect_usual_rows("5,5\n0,1\n1800,2\n7200,3\n8,8");
}

TEST(Table, PicksOneOfSeveralSeriesOrSaysThatItCannot) {
  const std::string mixed =
      "t,place,value\n0,roof,1\n0,u,7\n1800,roof,2\n1800,u,8\n7200,roof,3\n7200,u,9";
  const std::string apart = "id,t,value\n17,0,7\n17,7200,8\n4,0,1\n4,1800,2\n4,7200,3";
  TableCase table;
  EXPECT_THAT(table.read(mixed).values, ElementsAre(7, 8, 9));
  table.format.name = "value";
  EXPECT_THAT(table.refusal_of(mixed), HasSubstr("'Where', such as 'place = roof'"));
  EXPECT_THAT(table.refusal_of(apart), HasSubstr("several series, since 'id' has '17', '4'"));
  (void)table.read("t,sensor,value\n0,a,1\n1,b,7\n60,a,2\n61,b,8");
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("several series")));
  (void)table.read("t,value\n0,1\n0,7\n60,2\n60,8");
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("several series")));
  // A staircase is one series, whatever stands beside it.
  EXPECT_EQ(table.read("t,value,v\n0,1,0\n10,1,0\n10,0,1\n20,0,1\n20,1,0\n30,1,0").times.size(), 6);
  EXPECT_THAT(table.warnings, IsEmpty());
  table.format.where = {{"place", "Roof"}};
  table.expect_usual_rows(mixed);
  table.format.where = {{"id", "4.0"}};
  table.expect_usual_rows(apart);
  table.format.where = {{"id", "5"}};
  EXPECT_THAT(table.refusal_of(apart), HasSubstr("That column has '17', '4'"));
}

TEST(Table, BridgesShortGapsAndRefusesLongOnes) {
  TableCase table{{"u"}, {}, 3600};
  for (const char* mark : {"_", "NaN", "NAN", "#N/A", "n/e", "-9999", "999.9", "-99.9", "9.9e37"}) {
    EXPECT_EQ(table.read(rows_of(fmt::format("1 2 4 {} 6 7 9", mark)))(1800), 5) << mark;
    EXPECT_THAT(table.warnings.back(), HasSubstr("u.csv:5: this row has no reading"));
  }
  EXPECT_THAT(table.read(rows_of("_ 2 4 5 6 7 _")).values, ElementsAre(2, 2, 4, 5, 6, 7, 7));
  EXPECT_THAT(table.refusal_of(rows_of("1 2 _ _ _ _ _ 7 8 9")),
              HasSubstr("u.csv:4: there is no reading for 60 min"));
  EXPECT_EQ(table.read(rows_of("1 2 3 4 5 6 7 _ _ _ _ _ 8 err")).times.back(), 3600);
  EXPECT_THAT(table.warnings, IsEmpty());

  // Nines that the data lead up to are a reading, and in a plan they may be meant.
  EXPECT_EQ(table.read(rows_of("900 950 980 999.9 1020 1040 1050"))(1800), 999.9);
  EXPECT_THAT(table.warnings, IsEmpty());
  EXPECT_EQ(table.read(rows_of("1 1 1 9999 1 2 1"))(1800), 9999);
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("may mark a missing reading")));
  table.format.missing = {"-1", "err"};
  EXPECT_THAT(table.read(rows_of("1 -1.0 3 ERR 5 -9999 7")).values, ElementsAre(1, 3, 5, -9999, 7));
}

TEST(Table, TakesTheDecimalMarkFromTheEntryOrSaysItsGuess) {
  const std::string bytes = "t;u\n0;21.875\n60;22.750";
  TableCase table;
  EXPECT_EQ(table.read(bytes).values[0], 21.875);
  EXPECT_THAT(table.warnings, ElementsAre(HasSubstr("'Decimal mark'")));
  table.format.decimal_mark = DecimalMark::comma;
  EXPECT_EQ(table.read(bytes).values[0], 21875);
  EXPECT_THAT(table.warnings, IsEmpty());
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

TEST(Table, GivesAnAccountOfWhatItUnderstood) {
  EXPECT_EQ(table_from("Log\nwhen,u,v\n2026-01-31 18:00,1.5,0\n2026-01-31 19:00,,0\n2026-01-31 "
                       "20:00,-2,0\n2026-01-31 21:00,0,0\n2026-01-31 22:00,0,0")
                .account,
            "u.csv, lines 3 to 7, has the values in 'u', and the time in 'when'. Its 5 rows, 1 "
            "without a reading, run from t = 0 min (2026-01-31 18:00) to 240 min (2026-01-31 "
            "22:00), mostly 60 min apart, and the values from -2 to 1.5.");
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
