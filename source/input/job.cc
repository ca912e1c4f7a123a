#include "input/job.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>
#include <utility>

#include "formulas/tokens.h"
#include "input/ampl_input.h"
#include "input/fit_input.h"
#include "input/heat_input.h"
#include "input/ipopt_input.h"
#include "input/state_file.h"
#include "input/table_input.h"
#include "input/text_file.h"
#include "model/time/schedule.h"
#include "mpoc/problems/algebraic.h"
#include "mpoc/problems/gap_domain.h"
#include "mpoc/solve/driver.h"
#include "parallel/files.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

/// The share of the effort for a horizon that mostly overlaps with the last one. The searches of
/// successive horizons add up, since each starts from the best schedule of the one before.
constexpr double warm_share = 0.15;

std::shared_ptr<const LoopState> state_in(Parameters& parameters) {
  if (parameters.get("Time", "State").empty()) return nullptr;
  const Text file = parameters.resolve_path("Time", "State");
  return std::make_shared<const LoopState>(
      read_state(read_bytes(file.value, file.place, limits::state_bytes), file.value));
}

std::vector<std::string> read_names(const Value& value) {
  std::vector<std::string> names = split(value.required().value, ',');
  if (names.size() > 1 && names.back().empty()) names.pop_back();
  std::set<std::string> seen;
  for (const std::string& name : names) {
    if (!is_plain_name(name)) {
      value.fail("holds the invalid name " + in_quotes(name),
                 "Separate names by commas. A name is a letter and then letters, digits or '_', "
                 "and no keyword.");
    }
    if (!seen.insert(name).second) value.fail("holds " + in_quotes(name) + " twice", "Remove one.");
  }
  return names;
}

GapDomain read_gap_domain(const Parameters& parameters) {
  const auto get = [&](const char* name) { return parameters.get("Gap domain", name); };
  GapDomain domain{get("Targets").required().numbers(), get("Gap from").number(),
                   get("Gap to").number(),
                   get("Budget").is_none() ? infinity : get("Budget").number()};
  if (domain.gap_to <= domain.gap_from)
    get("Gap to").fail("must be above 'Gap from'", "Give the gap's lower end first.");
  return domain;
}

Options read_options(Parameters& parameters) {
  const auto get = [&](const char* name) { return parameters.get("Solver", name); };
  Options options;
  options.method = static_cast<Method>(get("Method").choice());
  options.schedule = static_cast<Schedule>(get("Schedule").choice());
  options.tolerance = get("Tolerance").positive();
  options.polish = get("Polish").flag();
  options.prove_global = get("Prove global").flag();
  options.relative_gap = get("Relative gap").non_negative();
  options.time_limit = get("Time limit").is_none() ? infinity : get("Time limit").non_negative();
  options.effort = get("Effort").positive();
  if (!options.polish) parameters.note_unused(get("Effort"), "without 'Polish'");
  options.ipopt_options = read_ipopt_options(get("Ipopt options"));
  if (!options.prove_global) parameters.note_unused(get("Relative gap"), "without 'Prove global'");
  return options;
}

/// One number, or one for each name, is repeated for all `count` variables.
Vector read_point(const Value& value, int names, int count) {
  Vector numbers = to_vector(value.numbers());
  const int given = length(numbers);
  if (given == 0) return numbers;
  if (given != 1 && given != names && given != count) {
    value.fail(
        fmt::format("has {} numbers, but needs 1 or {}: {}", given, names, in_quotes(value.value)),
        "Give one number for all variables, or one for each. Write a decimal point, not a decimal "
        "comma.");
  }
  return numbers.replicate(count / given, 1);
}

StudySettings read_study(Parameters& parameters, int names, int count) {
  const auto get = [&](const char* name) { return parameters.get("Study", name); };
  StudySettings study;
  study.starts = static_cast<int>(get("Starts").whole_number(0, limits::starts));
  study.seed = get("Seed").whole_number(0, 1L << 53);
  study.delta = get("Delta").non_negative();
  Value method = get("Methods");
  method.choices = parameters.get("Solver", "Method").choices;
  for (const std::string& name : split(get("Methods").required().value, ',')) {
    method.value = name;
    const auto chosen = static_cast<Method>(method.choice());
    if (std::count(study.methods.begin(), study.methods.end(), chosen) > 0)
      method.fail("holds " + in_quotes(name) + " twice", "Remove one.");
    study.methods.push_back(chosen);
  }
  const Value upper = parameters.get("Variables", "Start upper");
  study.box = {read_point(parameters.get("Variables", "Start lower"), names, count),
               read_point(upper, names, count)};
  if (study.box.lower.size() == study.box.upper.size() &&
      (study.box.lower.array() > study.box.upper.array()).any()) {
    upper.fail("lies below 'Start lower'", "Swap them.");
  }
  if (study.starts > 0) {
    parameters.note_unused(parameters.get("Solver", "Method"), "in a study; see Study/Methods");
  } else {
    for (const char* name : {"Methods", "Seed", "Delta"})
      parameters.note_unused(get(name), "without Study/Starts");
  }
  return study;
}

/// The paper's methods see or-constraints alone.
void require_search_for_relays(const Job& job) {
  const Parameters& parameters = job.parameters;
  const auto [name, remedy] =
      job.study.starts > 0  ? std::pair{parameters.get("Study", "Starts"), "0"}
      : !job.options.polish ? std::pair{parameters.get("Solver", "Polish"), "true"}
                            : std::pair{parameters.get("Solver", "Schedule"), "automatic"};
  if (job.study.starts == 0 && relies_on_search(job.options)) return;
  std::vector<const Text*> links;
  for (const Phase& phase : job.heat->phases)
    links.push_back(phase.is_free() && job.study.starts > 0 ? &phase.duration_text : nullptr);
  for (const Control& control : job.heat->controls) links.push_back(control.switching.first_link());
  for (const DerivedQuantity& derived : job.heat->constraints.derived)
    links.push_back(derived.kind == DerivedQuantity::Kind::starts ? &derived.text : nullptr);
  for (const Text* link : links) {
    if (link == nullptr) continue;
    name.fail(
        fmt::format("leaves the result to the relaxation methods, which cannot express {} ({})",
                    in_quotes(link->value), link->place.text()),
        fmt::format("Set it to {}, or remove that rule. They can express Levels.", remedy));
  }
}

/// A plan reads no log, and a fit not every table. The written parameters must still find them.
void resolve_files(Parameters& parameters, bool fits) {
  const auto resolve = [&](const char* section, const char* entry, const Text& label) {
    if (!parameters.get(section, entry, label.value).empty())
      (void)parameters.resolve_path(section, entry, label.value);
  };
  for (const Text& label : parameters.labels("Experiment")) resolve("Experiment", "File", label);
  if (!fits) return;
  resolve("Mesh", "File", {});
  for (const Text& label : parameters.labels("Table")) resolve("Table", "File", label);
  for (const Text& label : parameters.labels("Control")) {
    if (names_a_table(parameters.get("Control", "Desired", label.value).value))
      resolve("Control", "Desired", label);
  }
}

std::optional<Matrix> schedule_to_simulate(Parameters& parameters, const Scenario& scenario,
                                           const std::optional<std::string>& file) {
  if (file && !file->empty()) {
    if (scenario.controls.empty()) {
      throw InputError({*file, 0}, "the problem has no controls for this schedule",
                       "Add a 'subsection Control NAME' for each of its columns.");
    }
    return read_schedule(*file, scenario, parameters);
  }
  if (file || scenario.controls.empty()) return idle_schedule(scenario);
  if (!scenario.desired_state && !scenario.has_own_terms() && scenario.weights.state > 0 &&
      desired_controls(scenario).isZero(0)) {
    parameters.warnings.emplace_back(
        "there is no Desired state and no Desired control, so the aim is the state without "
        "controls; set 'State weight = 0' under Objective if only the controls are to count");
  }
  return std::nullopt;
}

}  // namespace

Job::Job(Parameters read, const Request& request) : parameters(std::move(read)) {
  const std::optional<std::string>& simulated = request.simulated;
  report = parameters.get("Output", "Report").flag();
  resolve_files(parameters, request.fits);
  if (request.fits) {
    fit = std::make_shared<const FitProblem>(read_fit_problem(parameters));
    options = read_options(parameters);
    return;
  }
  if (parameters.problem() == ProblemKind::heat_control) {
    const std::shared_ptr<const LoopState> saved =
        request.state ? request.state : state_in(parameters);
    if (saved || request.is_from_a_program)
      parameters.given_tables = saved ? saved->tables : LoopState().tables;
    if (saved) parameters.set_constants(saved->constants);
    heat = as_read = std::make_shared<const Scenario>(read_scenario(parameters));
    unknowns = read_unknowns(parameters);
    if (saved) move_to(saved->matched_to(*as_read));
    if (!request.is_from_a_program) require_tables(*this);
    names = heat->control_names();
    verify = parameters.get("Reduction", "Verify").flag();
    estimates_mesh_error = parameters.get("Mesh", "Estimate error").flag() && heat->body.has_mesh();
    vtk_every =
        static_cast<int>(parameters.get("Output", "VTK every").whole_number(0, limits::steps));
    if (!heat->body.has_mesh()) vtk_every = 0;
    schedule = schedule_to_simulate(parameters, *heat, simulated);
  } else if (simulated) {
    parameters.get("", "Problem")
        .fail("must be 'heat control' for --simulate", "Leave the option out.");
  } else if (parameters.problem() == ProblemKind::algebraic) {
    names = read_names(parameters.get("Variables", "Names"));
    for (const std::string& name : names)
      parameters.require_undefined({name, parameters.get("Variables", "Names").place}, "variable");
    const Value list = parameters.get("Constraints", "List");
    std::vector<SoftList> penalties;
    for (const Text& name : parameters.labels("Penalty")) {
      penalties.push_back({parameters.get("Penalty", "List", name.value).required(),
                           parameters.get("Penalty", "Weight", name.value).non_negative()});
    }
    instance = make_algebraic(names, parameters.get("Objective", "Minimize").required(), list,
                              *list.definitions, penalties);
  } else if (parameters.problem() == ProblemKind::ampl) {
    ampl = read_ampl_problem(parameters);
    names = ampl->variable_names;
    instance.grids = {std::make_shared<Formulation>(ampl, names)};
  } else {
    instance = make_gap_domain(read_gap_domain(parameters));
    for (int k = 1; k <= instance.finest().visible_count(); ++k)
      names.push_back(fmt::format("x{}", k));
  }
  const int count = length(names) * (heat ? heat->time.nodes() : 1);
  options = read_options(parameters);
  start = read_point(parameters.get("Variables", "Start"), length(names), count);
  if (heat && start.size() > 0)
    start = heat->schedule_on(heat->time, start.reshaped(length(names), heat->time.nodes()))
                .reshaped()
                .eval();
  if (ampl && start.size() == 0) start = ampl->start;
  if (state) move_to(*state);
  study = read_study(parameters, length(names), count);
  if (schedule) study.starts = 0;
  if (heat && !schedule) require_search_for_relays(*this);
  if (options.prove_global && !heat && !is_provable(instance.finest())) {
    parameters.get("Solver", "Prove global")
        .fail(std::string("needs a convex quadratic objective and linear constraints, but ") +
                  (instance.problem().structure().quadratic
                       ? (maximizes() ? "the maximised objective is not concave"
                                      : "the objective is not convex")
                       : "the objective is not quadratic or a constraint is not linear"),
              "Set it to false for a local solution; a study compares many starts.");
  }
}

void Job::move_to(LoopState now) {
  if (now.time > 0 && !as_read->phases.empty())
    throw InputError(as_read->phases[0].name.place, "a horizon with phases cannot move on",
                     "State it by Time/End time and Time/Steps.");
  state = std::make_shared<const LoopState>(std::move(now));
  heat = std::make_shared<const Scenario>(state->horizon_of(*as_read));
  if (state->plan.size() == 0) return;
  start = state->plan_on(*heat).reshaped();
  options.effort = warm_share * parameters.get("Solver", "Effort").positive();
}

void Job::set_effort(double effort) {
  options.effort = effort;
  const double share = state && state->plan.size() > 0 ? warm_share : 1;
  parameters.note_implied(parameters.get("Solver", "Effort"), digits_of(effort / share));
}

void require_rows(const Job& job) {
  for (const Text& name : job.parameters.labels("Table")) {
    if (is_without_rows(job.parameters, name.value) &&
        (!job.state || job.state->tables.count(name.value) == 0))
      throw InputError(name.place, "the table " + in_quotes(name.value) + " has no rows yet",
                       "Give it a File or Rows, or call set_table.");
  }
}

void require_tables(const Job& job) {
  require_rows(job);
  if (!job.state) return;
  const TimeGrid& grid = job.heat->time;
  for (const TimeTable* table : job.heat->current_tables())
    table->require_cover(grid.start, grid.start + job.heat->longest_duration(), short_table_remedy);
  (void)evaluate_desired_controls(job.heat->controls, TimeSamples(grid));
}

Job read_nl_job(const std::filesystem::path& file, const std::vector<Statement>& settings,
                const Request& request) {
  std::vector<Statement> statements = statements_for_nl(file);
  statements.insert(statements.end(), settings.begin(), settings.end());
  return Job(Parameters(statements, file), request);
}

Job read_job(const std::filesystem::path& file, const std::vector<std::string>& overrides,
             const Request& request) {
  if (is_nl_file(file)) {
    std::vector<Statement> settings;
    std::transform(overrides.begin(), overrides.end(), std::back_inserter(settings),
                   parse_override);
    return read_nl_job(file, settings, request);
  }
  return parse_job(read_text(file, {"command line", 0}), file, overrides, request);
}

Job parse_job(const std::string& text, const std::filesystem::path& file,
              const std::vector<std::string>& overrides, const Request& request) {
  const auto job_of = [&](PrmContent content) {
    for (const std::string& argument : overrides)
      content.statements.push_back(parse_override(argument));
    Parameters parameters(content.statements, file);
    parameters.warnings.insert(parameters.warnings.begin(), content.warnings.begin(),
                               content.warnings.end());
    return Job(std::move(parameters), request);
  };
  const PrmContent content = parse_prm(text, file);
  try {
    return job_of(content);
  } catch (const InputError&) {
    if (!content.may_split_words) throw;
    return job_of(parse_prm(text, file, SplitWords::joined));
  }
}

}  // namespace orcon::input
