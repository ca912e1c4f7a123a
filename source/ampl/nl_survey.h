#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace orcon::ampl {

/// What a look at every record of an .nl file shows.
struct NlSurvey {
  /// As in NlFormula, of the first objective and of all constraints.
  int objective_degree = 0;
  int constraint_degree = 0;
  /// The variables that take whole values. The binary ones are among them.
  std::vector<int> integers;
  std::vector<int> binaries;
  /// The operators whose derivatives jump.
  std::set<std::string> kinked;
};

/// Throws an InputError for a file that is cut off or garbled, or that asks for what orcon cannot
/// do. The AMPL solver library trusts its input, so it must see only files that have passed.
[[nodiscard]] NlSurvey survey_nl(std::string_view bytes, const std::string& file);

}  // namespace orcon::ampl
