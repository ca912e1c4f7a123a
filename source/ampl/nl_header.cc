#include "ampl/nl_header.h"

#include <algorithm>
#include <array>
#include <numeric>

namespace orcon::ampl {
namespace {

/// Reads a line with at least so many counts. Each counted thing takes some bytes of the file,
/// which keeps a garbled count from claiming all memory.
std::array<int, 6> header_counts(NlRecords& records, int least) {
  records.next();
  std::array<int, 6> counts{};
  for (int k = 0; k < least || (k < 6 && records.has_more()); ++k)
    counts[k] = records.count(records.size(), "in a file of this size, a count");
  return counts;
}

/// Whether the segments are binary.
bool read_first_line(NlRecords& records) {
  constexpr int most_options = 9;
  // With this second option, a tolerance follows the options.
  constexpr int with_tolerance = 3;
  const char form = records.at_end() ? ' ' : records.next_key();
  if (form != 'g' && form != 'b') records.fail("the file does not begin with 'g' or 'b'");
  const int options = records.has_more() ? records.count(most_options, "the count of options") : 0;
  bool has_tolerance = false;
  for (int k = 0; k < options; ++k)
    has_tolerance = (records.whole() == with_tolerance && k == 1) || has_tolerance;
  if (has_tolerance && records.has_more()) records.real();
  records.skip_rest();
  return form == 'b';
}

void append_range(std::vector<int>& numbers, int end, int count) {
  for (int k = end - count; k < end; ++k) numbers.push_back(k);
}

}  // namespace

NlHeader::NlHeader(NlRecords& records) {
  const auto require = [&](bool holds) {
    if (!holds) records.fail("these counts contradict the earlier ones");
  };
  const bool is_binary = read_first_line(records);
  const auto sizes = header_counts(records, 3);
  variables = sizes[0];
  constraints = sizes[1];
  objectives = sizes[2];
  if (sizes[5] > 0)
    records.refuse("orcon cannot solve logical constraints, such as '==>' or 'or'",
                   "State them with 'complements' or with binary variables.");
  if (variables == 0) records.refuse("the problem has no variables", "There is nothing to solve.");

  const auto nonlinear = header_counts(records, 2);
  nonlinear_constraints = nonlinear[0];
  nonlinear_objectives = nonlinear[1];
  complementarities = nonlinear[2] + nonlinear[3];
  require(std::max(nonlinear_constraints, complementarities) <= constraints &&
          nonlinear_objectives <= objectives);
  const auto network = header_counts(records, 2);
  nonlinear_constraints += network[0];
  require(nonlinear_constraints + network[1] <= constraints);

  const auto curved = header_counts(records, 3);
  const int in_constraints = curved[0];
  const int in_both = curved[2];
  nonlinear_variables = std::max(in_constraints, curved[1]);
  require(nonlinear_variables <= variables && in_both <= std::min(in_constraints, curved[1]));

  const auto kinds = header_counts(records, 2);
  imported_functions = kinds[1];
  // 1 and 2 are IEEE numbers with the least and with the most significant byte first.
  const int arithmetic = kinds[2];
  if (arithmetic > 2) records.fail("the numbers are in an unknown arithmetic");

  // The whole variables come last in each group of variables.
  const auto whole = header_counts(records, 5);
  require(whole[2] <= in_both && whole[3] <= in_constraints - in_both &&
          whole[4] <= nonlinear_variables - in_constraints &&
          whole[0] + whole[1] + kinds[0] <= variables - nonlinear_variables);
  append_range(integers, in_both, whole[2]);
  append_range(integers, in_constraints, whole[3]);
  append_range(integers, nonlinear_variables, whole[4]);
  append_range(integers, variables, whole[0] + whole[1]);
  append_range(binaries, variables - whole[1], whole[0]);

  const auto entries = header_counts(records, 2);
  jacobian_entries = entries[0];
  gradient_entries = entries[1];
  // The lengths of names, which are in other files.
  records.next();
  records.whole();
  records.whole();
  const auto defined = header_counts(records, 5);
  require(std::accumulate(defined.begin(), defined.end(), 0L) <= records.size() && defined[5] == 0);
  defined_variables = std::accumulate(defined.begin(), defined.end(), 0);

  const int own_arithmetic = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? 1 : 2;
  if (is_binary) records.go_on_in_binary(arithmetic != 0 && arithmetic != own_arithmetic);
}

}  // namespace orcon::ampl
