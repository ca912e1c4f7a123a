#include "input/experiment_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "input/fit_input.h"
#include "input/heat_input.h"
#include "input/log_file.h"
#include "input/table_input.h"
#include "model/terms/term.h"
#include "text/words.h"

namespace orcon::input {
namespace {

std::vector<std::string> names_of(const Parameters& parameters,
                                  const std::vector<std::string>& sections) {
  std::vector<std::string> names;
  for (const std::string& section : sections) {
    for (const Text& label : parameters.labels(section)) names.push_back(label.value);
  }
  return names;
}

/// Those that the formulas of the body, the gains and the sensors name.
std::set<std::string> tables_in_plant(const Parameters& parameters) {
  std::set<std::string> formulas{"Gain", "Power", "Before", "Point", "Relative to"};
  for (const Term& term : all_terms()) {
    for (const TermEntry& entry : term.entries) formulas.insert(entry.name);
  }
  const std::vector<std::string> names = names_of(parameters, {"Table"});
  std::set<std::string> named;
  for (const SectionDeclaration& section : catalogue()) {
    if (section.name == "Time" || section.has_free_names) continue;
    for (const Value& value : parameters.given_in(section.name)) {
      if (formulas.count(value.name.substr(value.name.rfind('/') + 1)) == 0) continue;
      for (const std::string& name : value.names_among(names)) named.insert(name);
    }
  }
  return named;
}

/// Reads the plant anew for each set of values, so that a constant counts wherever it stands.
struct PlantReader {
  struct Table {
    Text name;
    /// Null for one whose Rows are typed, and may hold constants.
    std::shared_ptr<const TimeTable> rows;
  };

  [[nodiscard]] Parameters parameters_with(const Vector& values) const {
    Parameters own = parameters;
    own.warnings.clear();
    std::map<std::string, double> numbers = named_values(unknowns, values);
    own.set_constants(numbers);
    for (const auto& [name, formula] : constants)
      numbers[name] = own.with_definitions(formula).number();
    if (!constants.empty()) own.set_constants(numbers);
    own.start_date = start_date;
    return own;
  }

  [[nodiscard]] Scenario read(Parameters& own) const {
    for (const auto& [name, rows] : tables)
      own.define_table(name.place, rows ? rows : own_table(own, name), std::nullopt);
    Scenario scenario = read_plant(own, grid, varies);
    scenario.steps_place = place;
    return scenario;
  }

  [[nodiscard]] std::shared_ptr<const TimeTable> own_table(Parameters& own,
                                                           const Text& name) const {
    const auto table = std::make_shared<TimeTable>(read_table_alone(own, name.value, grid.end()));
    table->name = name.value;
    return table;
  }

  Parameters parameters;
  std::vector<Unknown> unknowns;
  Place place;
  /// Those of this experiment alone.
  std::map<std::string, Value> constants = {};
  TimeGrid grid = {};
  std::optional<StartDate> start_date = std::nullopt;
  std::vector<Table> tables = {};
  bool varies = false;
};

/// A constant body needs a factor for each length of a step, and one that varies keeps its own for
/// similar lengths. Below some tens of unknowns a factor is the cheaper.
bool needs_too_many_factors(const Scenario& scenario) {
  constexpr std::size_t few_nodes = 30;
  constexpr std::size_t few_lengths = 12;
  if (!scenario.body.has_mesh() && scenario.body.network.nodes.size() <= few_nodes) return false;
  std::set<float> lengths;
  for (const TimeGrid::Stretch& stretch : scenario.time.stretches())
    lengths.insert(static_cast<float>(stretch.step));
  return lengths.size() > few_lengths;
}

/// It refers to its arguments.
class ExperimentReader {
 public:
  ExperimentReader(Parameters& parameters, const Text& name, const std::vector<Unknown>& unknowns)
      : parameters_(parameters),
        name_(name),
        tables_(tables_in_plant(parameters)),
        log_(parameters, name, logged_names()),
        plant_{parameters, unknowns, name.place} {}

  Experiment read() {
    Experiment experiment;
    experiment.name = name_;
    experiment.is_check = get("Use").choice() == 1;
    experiment.time_tolerance = parameters_.get("Time", "Tolerance").positive();
    read_sensors(experiment);
    experiment.grid = plant_.grid = log_.grid();
    plant_.start_date = log_.start_date();
    for (const auto& [section, entry] :
         {std::pair{"Sensor", "Desired"}, {"Sensor", "Weight"}, {"Control", "Price"}})
      plant_.parameters.unset(section, entry);
    read_constants();

    const Vector starts = starts_of(plant_.unknowns);
    Parameters own = plant_.parameters_with(starts);
    for (const Text& table : own.labels("Table")) {
      if (tables_.count(table.value) > 0) plant_.tables.push_back({table, rows_of(own, table)});
    }
    const Scenario scenario = plant_.read(own);
    for (const std::string& warning : own.warnings) parameters_.warn_once(warning);
    for (const TimeTable* table : scenario.current_tables()) check_table(*table);
    for (const Control& control : scenario.controls)
      experiment.controls.push_back(values_of(control));
    plant_.varies = scenario.body.varies || needs_too_many_factors(scenario) || may_vary(starts);
    experiment.scenario_with =
        [plant = std::make_shared<const PlantReader>(std::move(plant_))](const Vector& values) {
          Parameters changed = plant->parameters_with(values);
          return plant->read(changed);
        };
    return experiment;
  }

 private:
  [[nodiscard]] Value get(const char* entry) const {
    return parameters_.get("Experiment", entry, name_.value);
  }

  [[nodiscard]] std::vector<std::string> logged_names() const {
    std::vector<std::string> names = names_of(parameters_, {"Control", "Sensor", "Node"});
    for (const Text& table : parameters_.labels("Table")) {
      if (parameters_.get("Table", "Argument", table.value).choice() == 0)
        names.push_back(table.value);
    }
    return names;
  }

  [[noreturn]] void fail_without(const std::string& what, const std::string& remedy) const {
    throw InputError(get("File").place,
                     "the log of the experiment " + in_quotes(name_.value) + " has no " + what,
                     remedy);
  }

  void read_sensors(Experiment& experiment) {
    const std::vector<std::string> names = names_of(parameters_, {"Sensor", "Node"});
    for (int k = 0; k < length(names); ++k) {
      if (!log_.has(names[k])) continue;
      SensorLog own = log_.readings(names[k]);
      own.sensor = k;
      own.noise = parameters_.get("Sensor", "Noise", own.name).positive();
      if (own.times.empty()) {
        parameters_.warn_once(fmt::format("{}: the column of {} has no reading",
                                          get("File").place.text(), in_quotes(own.name)));
      } else {
        experiment.sensors.push_back(std::move(own));
      }
    }
    if (experiment.sensors.empty())
      fail_without("reading of any sensor",
                   names.empty() ? "Add a 'subsection Sensor NAME' for what it has read."
                                 : log_.remedy_for(names[0]));
  }

  void read_constants() {
    std::vector<std::string> names = names_of(parameters_, {"Control"});
    const auto& constants = parameters_.definitions().constants;
    for (const auto& constant : constants) names.push_back(constant.first);
    for (const auto& [name, value] : get("Constants").pairs(names, "constant or control")) {
      if (constants.count(name) > 0) {
        plant_.constants.emplace(name, value);
      } else {
        held_controls_[name] = value.number();
      }
    }
  }

  [[nodiscard]] std::shared_ptr<const TimeTable> rows_of(Parameters& own, const Text& table) {
    const auto entry = [&](const char* name) { return own.get("Table", name, table.value); };
    if (log_.has(table.value)) {
      const auto rows = std::make_shared<TimeTable>(
          log_.table(table.value, entry("Interpolation").choice() == 1));
      rows->name = table.value;
      return rows;
    }
    if (is_without_rows(own, table.value) && entry("Argument").choice() == 0)
      fail_without("column for the table " + in_quotes(table.value), log_.remedy_for(table.value));
    return entry("Rows").empty() ? plant_.own_table(own, table) : nullptr;
  }

  void require_cover(const TimeTable& table, const std::string& remedy) const {
    table.require_cover(log_.grid().start, log_.grid().end(),
                        "The experiment " + in_quotes(name_.value) + " lasts that long. " + remedy);
  }

  void check_table(const TimeTable& table) {
    if (log_.has(table.name)) return require_cover(table, gap_remedy);
    require_cover(table, "Give the table " + in_quotes(table.name) +
                             " rows for all of it, or a column in the log. " +
                             log_.remedy_for(table.name));
    parameters_.warn_once(fmt::format(
        "{}: the log has no column for the table {}, so the experiment {} takes that table's own "
        "rows; if they are a forecast, name a column under 'Columns'",
        get("File").place.text(), in_quotes(table.name), in_quotes(name_.value)));
  }

  [[nodiscard]] TimeTable values_of(const Control& control) {
    const auto held = held_controls_.find(control.name);
    if (held == held_controls_.end() && log_.has(control.name)) {
      TimeTable table = log_.table(control.name, control.holds);
      require_cover(table, gap_remedy);
      return table;
    }
    if (held == held_controls_.end() && (!control.region.value.empty() || control.is_in_formulas))
      fail_without("column for the control " + in_quotes(control.name),
                   log_.remedy_for(control.name) +
                       "\n  If it was never changed, give its value, as in 'set Constants = " +
                       control.name + ": 0'.");
    const double value = held != held_controls_.end() ? held->second : 0;
    return {{log_.grid().start, log_.grid().end()}, {value, value}, true, {}, {}};
  }

  /// Whether the body varies once the unknowns that start at 0 have left it, as an emissivity may.
  [[nodiscard]] bool may_vary(Vector values) const {
    constexpr double barely = 1e-9;
    if ((values.array() != 0).all()) return false;
    for (int k = 0; k < length(values); ++k) {
      if (values[k] == 0) values[k] = plant_.unknowns[k].range.upper > 0 ? barely : -barely;
    }
    Parameters own = plant_.parameters_with(values);
    return plant_.read(own).body.varies;
  }

  static constexpr const char* gap_remedy =
      "Fill in the missing values, or leave those rows out by its 'Lines'.";

  Parameters& parameters_;
  const Text& name_;
  std::set<std::string> tables_;
  LogFile log_;
  PlantReader plant_;
  std::map<std::string, double> held_controls_;
};

}  // namespace

Experiment read_experiment(Parameters& parameters, const Text& name,
                           const std::vector<Unknown>& unknowns) {
  return ExperimentReader(parameters, name, unknowns).read();
}

}  // namespace orcon::input
