#include "input/parameter_reference.h"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "input/catalogue.h"

namespace orcon::input {
namespace {

std::string applicability(const std::vector<ProblemKind>& problems) {
  std::vector<std::string> names;
  names.reserve(problems.size());
  for (const ProblemKind kind : problems)
    names.push_back(problem_names().at(static_cast<std::size_t>(kind)));
  return names.empty() ? "all" : fmt::format("{}", fmt::join(names, ", "));
}

}  // namespace

std::string parameter_reference() {
  std::string text =
      "# Parameters\n\nThis is the output of `orcon --parameters`. Units are SI for illustration; "
      "any "
      "consistent set works.\nA REGION is a physical group's name or number, or a comma-separated "
      "list of them. `all` is the whole.\n";
  for (const SectionDeclaration& section : catalogue()) {
    text += fmt::format("\n## {}\n\n| Name | Default | Problems | Meaning |\n|---|---|---|---|\n",
                        section.name.empty() ? "Top level" : "subsection " + section.title());
    for (const Declaration& entry : section.entries) {
      text += fmt::format(
          "| `{}` | {} | {} | {}{} |\n", entry.name,
          entry.default_value.empty() ? "" : "`" + entry.default_value + "`",
          applicability(entry.problems.empty() ? section.problems : entry.problems), entry.meaning,
          entry.choices.empty() ? ""
                                : fmt::format(" One of `{}`.", fmt::join(entry.choices, "`, `")));
    }
  }
  return text;
}

}  // namespace orcon::input
