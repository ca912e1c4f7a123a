#include "support/tables.h"

namespace orcon::tests {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;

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

TEST(Table, GivesAnAccountOfWhatItUnderstood) {
  EXPECT_EQ(table_from("Log\nwhen,u,v\n2026-01-31 18:00,1.5,0\n2026-01-31 19:00,,0\n2026-01-31 "
                       "20:00,-2,0\n2026-01-31 21:00,0,0\n2026-01-31 22:00,0,0")
                .account,
            "u.csv, lines 3 to 7, has the values in 'u', and the time in 'when'. Its 5 rows, 1 "
            "without a reading, run from t = 0 min (2026-01-31 18:00) to 240 min (2026-01-31 "
            "22:00), mostly 60 min apart, and the values from -2 to 1.5.");
}

}  // namespace orcon::tests
