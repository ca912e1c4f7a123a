#include "input/ampl_input.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/text_file.h"
#include "parallel/files.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

std::vector<std::string> names_beside(std::filesystem::path file, const char* extension) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(file.replace_extension(extension), ignored)) return {};
  std::vector<std::string> names = split(read_text(file, {file.string(), 0}), '\n');
  while (!names.empty() && names.back().empty()) names.pop_back();
  return names;
}

}  // namespace

bool is_nl_file(const std::filesystem::path& file) { return file.extension() == ".nl"; }

std::vector<Statement> statements_for_nl(const std::filesystem::path& file) {
  const Place place{"command line", 0};
  return {{"", "Problem", {"AMPL", place}}, {"AMPL", "File", {file.string(), place}}};
}

std::shared_ptr<const AmplProblem> read_ampl_problem(Parameters& parameters) {
  const Text file = parameters.resolve_path("AMPL", "File");
  if (!is_nl_file(file.value))
    parameters.get("AMPL", "File").fail("must end in '.nl'", "Rename the file.");
  const NlContent content =
      read_nl(read_bytes(file.value, file.place, limits::text_file_bytes), file.value);
  const std::vector<std::string> names = names_beside(file.value, ".col");
  auto problem = std::make_shared<const AmplProblem>(file.value, content, names,
                                                     names_beside(file.value, ".row"));
  const auto warn = [&](const std::string& text) {
    parameters.warnings.push_back(file.value + ": " + text);
  };
  if (!names.empty() && names != problem->variable_names)
    warn("its .col file does not have one name for each variable, and is ignored");
  if (content.objective_count > 1)
    warn(fmt::format("only the first of its {} objectives counts", content.objective_count));
  if (problem->has_doubtful_derivatives)
    warn(
        "its quadratic form does not give the values of its formulas, so nothing can be proven; "
        "look for large terms that cancel, or write its defined variables out");
  if (!content.kinked.empty()) {
    warn(
        fmt::format("the derivative of '{}' jumps, so the methods may stall there; 'complements' "
                    "states such a corner exactly",
                    fmt::join(content.kinked, "', '")));
  }
  return problem;
}

}  // namespace orcon::input
