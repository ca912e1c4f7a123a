#include "input/fit_input.h"

#include <fmt/format.h>

#include <algorithm>

#include "input/experiment_input.h"
#include "text/words.h"

namespace orcon::input {
namespace {

/// Whether a constant is another one, or is computed from it.
bool follows(const Expression& constant, const std::string& name) {
  return constant.substituted({{{name, Expression::unknown(0)}}}).uses(0);
}

void require_fixed_grids(const Parameters& parameters, const Text& unknown) {
  std::vector<Value> values = parameters.given_in("Mesh");
  values.insert(values.end(),
                {parameters.get("Time", "End time"), parameters.get("Time", "Steps")});
  for (const Text& phase : parameters.labels("Phase"))
    values.insert(values.end(), {parameters.get("Phase", "Duration", phase.value),
                                 parameters.get("Phase", "Steps", phase.value)});
  const Definitions& definitions = parameters.definitions();
  for (const Value& value : values) {
    if (value.name == "Mesh/File" || !value.choices.empty()) continue;
    for (const std::string& name : value.names_among(definitions.names())) {
      if (definitions.constants.count(name) == 0 ||
          !follows(definitions.constants.at(name), unknown.value))
        continue;
      throw InputError(
          unknown.place,
          fmt::format("{} cannot be unknown, since it sets {} ({})", in_quotes(unknown.value),
                      in_quotes(value.name), value.place.text()),
          "A fit keeps the mesh and the time grid. Give that entry a number, or a "
          "constant of its own.");
    }
  }
}

Unknown read_unknown(const Parameters& parameters, const Text& label, const std::string& typed) {
  const auto get = [&](const char* entry) { return parameters.get("Unknown", entry, label.value); };
  const Definitions& definitions = parameters.definitions();
  std::vector<std::string> names;
  for (const auto& constant : definitions.constants) names.push_back(constant.first);
  const std::optional<int> found = find_name(names, typed);
  if (!found) {
    throw InputError(
        label.place, "the unknown " + in_quotes(typed) + " is no constant",
        names.empty() ? "Give it a first value in 'subsection Constants'." : suggest(typed, names));
  }
  Unknown unknown{{names[*found], label.place}, definitions.constants.at(names[*found]).number};
  require_fixed_grids(parameters, unknown.name);
  Range& range = unknown.range;
  if (!get("Lower").is_none()) range.lower = get("Lower").number();
  if (!get("Upper").is_none()) range.upper = get("Upper").number();
  if (range.lower >= range.upper)
    get("Upper").fail("must be above 'Lower'", "A constant that is known needs no Unknown.");
  if (unknown.start < range.lower || unknown.start > range.upper) {
    get(unknown.start < range.lower ? "Lower" : "Upper")
        .fail(fmt::format("shuts out {} = {:g}, from which the fit starts", unknown.name.value,
                          unknown.start),
              "Give the constant a value within its bounds.");
  }
  if (!get("Deviation").is_none()) unknown.deviation = get("Deviation").positive();
  unknown.drift = get("Drift").non_negative();
  return unknown;
}

}  // namespace

std::vector<Unknown> read_unknowns(const Parameters& parameters) {
  std::vector<Unknown> unknowns;
  for (const Text& label : parameters.labels("Unknown")) {
    for (const std::string& typed : split(label.value, ',')) {
      const Unknown own = read_unknown(parameters, label, typed);
      const auto twin = std::find_if(unknowns.begin(), unknowns.end(), [&](const Unknown& other) {
        return other.name.value == own.name.value;
      });
      if (twin != unknowns.end()) {
        throw InputError(label.place,
                         in_quotes(typed) + " is unknown already (" + twin->name.place.text() + ")",
                         "Name each constant once. A --set must repeat the whole list of names.");
      }
      unknowns.push_back(own);
    }
  }
  return unknowns;
}

std::map<std::string, double> named_values(const std::vector<Unknown>& unknowns,
                                           const Vector& values) {
  std::map<std::string, double> named;
  for (int k = 0; k < length(unknowns); ++k) named[unknowns[k].name.value] = values[k];
  return named;
}

FitProblem read_fit_problem(Parameters& parameters) {
  const Value kind = parameters.get("", "Problem");
  if (parameters.problem() != ProblemKind::heat_control)
    kind.fail("must be 'heat control' for a fit", "Only thermal models can be fitted.");
  const Place file{kind.place.file, 0};
  FitProblem problem{read_unknowns(parameters), {}};
  if (problem.unknowns.empty())
    throw InputError(file, "no constant is unknown, so there is nothing to fit",
                     "Add a 'subsection Unknown NAME' for those that are to be found.");
  for (const Text& name : parameters.labels("Experiment"))
    problem.experiments.push_back(read_experiment(parameters, name, problem.unknowns));
  if (std::all_of(problem.experiments.begin(), problem.experiments.end(),
                  [](const Experiment& own) { return own.is_check; })) {
    throw InputError(file, "there is no experiment to fit",
                     problem.experiments.empty()
                         ? "Add a 'subsection Experiment NAME' with the File of a log."
                         : "Set the 'Use' of at least one to 'fit'.");
  }
  return problem;
}

}  // namespace orcon::input
