#include "support/properties.h"
#include "support/tables.h"

namespace orcon::tests {
namespace {

using testing::HasSubstr;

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
