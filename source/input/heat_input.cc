#include "input/heat_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include <set>
#include "formulas/parser.h"
#include "input/model_input.h"
#include "input/network_input.h"
#include "input/phase_input.h"
#include "input/switching_input.h"
#include "input/table_input.h"
#include "input/text_file.h"
#include "model/time/sampling.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

/// What a gain like 500/(pi*r^2*L) divides by.
std::optional<double> divisor_of(Value gain) {
  const std::size_t slash = gain.value.find('/');
  if (slash == std::string::npos || parse_number(trimmed(gain.value.substr(slash + 1))))
    return std::nullopt;
  gain.value.replace(0, slash, "1");
  try {
    return 1 / gain.number();
  } catch (const InputError&) {
    return std::nullopt;
  }
}

Control read_control(Parameters& parameters, const Text& name, const Body& body) {
  const auto get = [&](const char* entry) { return parameters.get("Control", entry, name.value); };
  parameters.require_undefined(name, "control");
  if (name.value == "t")
    throw InputError(name.place, "a control cannot be named 't', which is the time",
                     "Choose another name.");
  const std::vector places{get("Region"), get("Boundary"), get("Temperature of")};
  const int place =
      std::max(only_given(places, name,
                          "the control " + in_quotes(name.value) +
                              " needs either a Region or a Boundary, or else 'Temperature of'"),
               0);
  Control control;
  control.name = name.value;
  control.region = region_of(places[place]);
  control.action = static_cast<Control::Action>(place);
  if (place > 0) require_mesh_for(places[place], body);
  control.nodes = nodes_in(get("Region"), body);
  Dependence of_gain = dependence::of_gains;
  of_gain.place = control.nodes.empty();
  control.gain = field_of(get("Gain"), Field::Range::any, of_gain);
  control.intended_measure = divisor_of(get("Gain"));
  read_switching(parameters, control);
  const Value price = get("Price");
  control.price = parse_data_formula(price.required(), {"t"}, *price.definitions);
  control.price_place = price.place;
  const Value power = get("Power");
  if (power.empty()) return control;
  if (get("Gain").changed) power.fail("cannot stand beside a Gain", "Set one of the two.");
  if (control.action == Control::Action::adds_to_temperature)
    power.fail("cannot stand beside 'Temperature of'", "Scale a temperature with Gain.");
  // A number has messages of its own, as for a decimal comma.
  if (!has_letters(power.value)) (void)power.number();
  control.power = field_of(power, Field::Range::any, dependence::of_gains);
  if (control.power->depends_on_place())
    power.fail("cannot depend on the place", "Use Gain for heat that is not spread evenly.");
  return control;
}

void require_linear_sensors(const Field& strength, const Scenario& scenario) {
  for (int k = 0; k < scenario.first_node_sensor(); ++k) {
    const Sensor& sensor = scenario.sensors[k];
    if (!strength.formula().uses(scenario.sensor_variable(k)) ||
        (sensor.statistic == Sensor::Statistic::mean &&
         sensor.quantity != Sensor::Quantity::heat_flow))
      continue;
    throw InputError(strength.label().place,
                     in_quotes(strength.label().value) + " cannot depend on the sensor " +
                         in_quotes(sensor.name.value) + ", which is a max, a min or a heat flow",
                     "Name a sensor at a Point, or a mean.");
  }
}

void read_controls(Parameters& parameters, Scenario& scenario) {
  const std::vector<const Field*> fields = scenario.body.fields();
  for (const Text& name : parameters.labels("Control")) {
    const int own = variable::first_named + length(scenario.controls);
    scenario.controls.push_back(read_control(parameters, name, scenario.body));
    Control& control = scenario.controls.back();
    control.is_in_formulas = std::any_of(fields.begin(), fields.end(), [&](const Field* field) {
      return field->formula().uses(own);
    });
    control.may_lack_a_place =
        !control.power && !parameters.get("Control", "Gain", control.name).changed;
  }
  add_duration_controls(scenario);
  for (const Field* field : scenario.equation_fields()) require_linear_sensors(*field, scenario);
  for (const Control& control : scenario.controls) {
    scenario.body.varies = scenario.body.varies || control.strength().varies();
  }
}

/// A formula in the time.
Expression desired_of(Parameters& parameters, const Control& control, double end_time) {
  const Value value = parameters.get("Control", "Desired", control.name);
  if (value.empty()) return {};
  if (!names_a_table(value.value)) return parse_data_formula(value, {"t"}, *value.definitions);
  const auto table = std::make_shared<TimeTable>(read_desired_table(parameters, control, end_time));
  return Expression::look_up(table, Expression::unknown(0));
}

void read_desired(Parameters& parameters, Control& control, const Scenario& scenario) {
  constexpr int probed_steps = 10'000;
  const Value value = parameters.get("Control", "Desired", control.name);
  const TimeGrid& time = scenario.time;
  control.desired = desired_of(parameters, control, scenario.longest_duration());
  control.desired_place = value.place;
  const auto sample = [&](const TimeGrid& grid) {
    Vector samples(grid.nodes());
    for (int node = 0; node < grid.nodes(); ++node) {
      const double t = grid.time(node);
      samples[node] = control.desired(&t);
    }
    return samples;
  };
  const Vector samples = sample(time);
  for (int node = 0; node < time.nodes(); ++node) {
    if (std::isfinite(samples[node])) continue;
    value.fail(fmt::format("is not finite at t = {:g}", time.time(node)), not_finite_remedy);
  }
  if (scenario.desired_state) {
    parameters.note_unused(value, "beside a Desired state");
  } else if (scenario.scheme == Scheme::crank_nicolson) {
    if (const auto warning = warn_of_missed_times(
            sample(finer_grid(time, probed_steps)).transpose(), time, {value.name, value.place}))
      parameters.warnings.push_back(*warning);
  }
}

void read_objective(Parameters& parameters, Scenario& scenario) {
  const auto get = [&](const char* name) { return parameters.get("Objective", name); };
  Value observed = get("Observed region");
  if (!observed.empty()) scenario.observed_region = region_of(observed);
  if (observed.empty() && !scenario.body.has_mesh()) observed.value = "all";
  scenario.observed_nodes = nodes_in(observed, scenario.body);
  if (!get("Desired state").empty()) scenario.desired_state = field_of(get("Desired state"));

  bool has_desired = scenario.desired_state.has_value();
  for (int k = 0; k < scenario.stated_controls(); ++k) {
    Control& control = scenario.controls[k];
    read_desired(parameters, control, scenario);
    has_desired |= !parameters.get("Control", "Desired", control.name).empty();
  }
  scenario.weights.time = get("Time weight").non_negative();
  const double usual_weight = has_desired || !scenario.has_own_terms() ? 1 : 0;
  scenario.weights = {
      get("State weight").empty() ? usual_weight : get("State weight").non_negative(),
      get("L2 weight").non_negative(), get("H1 weight").non_negative(),
      get("Final weight").non_negative(), scenario.weights.time};
}

void read_accuracy(Parameters& parameters, Scenario& scenario) {
  // The modes then add little to the error of the substeps.
  constexpr double share_for_reduction = 0.01;
  const Value scheme = parameters.get("Time", "Scheme");
  const bool needs_resolution = !scenario.sensors.empty() || !scenario.phases.empty() ||
                                std::any_of(scenario.controls.begin(), scenario.controls.end(),
                                            [](const Control& control) { return control.holds; });
  scenario.scheme =
      static_cast<Scheme>(scheme.empty() ? (needs_resolution ? 1 : 0) : scheme.choice());
  if (scenario.body.varies) {
    if (!scheme.empty() && scenario.scheme != Scheme::resolved)
      parameters.note_unused(
          scheme,
          "for a body that is nonlinear, varies in time, is periodic or has "
          "streams, massless nodes or free durations, whose time is always resolved");
    scenario.scheme = Scheme::resolved;
  }
  scenario.time_tolerance = parameters.get("Time", "Tolerance").positive();
  const Value tolerance = parameters.get("Reduction", "Tolerance");
  scenario.reduction_tolerance = scenario.scheme == Scheme::resolved && !tolerance.changed
                                     ? share_for_reduction * scenario.time_tolerance
                                     : tolerance.positive();
}

/// Whether the user's own rules and penalties do.
bool names_variable(const ConstraintSet& set, int variable) {
  const std::vector<const Rule*> rules = set.users_rules();
  return std::any_of(rules.begin(), rules.end(),
                     [&](const Rule* rule) { return set.names(*rule, variable); });
}

/// Refuses what `past` and `starts` cannot take, and warns of a window that never counts.
void check_memories(const Scenario& scenario, std::vector<std::string>& warnings) {
  using Kind = DerivedQuantity::Kind;
  const int controls = length(scenario.controls);
  for (const auto& [kind, operand, span, text, phase] : scenario.constraints.derived) {
    for (int k = 0; k < length(scenario.sensors) && kind == Kind::past; ++k) {
      if (operand.uses(1 + controls + k))
        throw InputError(text.place,
                         in_quotes(text.value) + " has a sensor, which has no value before t = 0",
                         "'past' takes controls. For a change of a sensor, use 'rate'.");
    }
    if (kind == Kind::starts) {
      const int control = operand.kind == Expression::Kind::variable ? operand.variable - 1 : -1;
      if (control < 0 || control >= controls)
        throw InputError(text.place, in_quotes(text.value) + " needs the name of a control",
                         "Write it like: starts(compressor, 3600) <= 3");
      require_gap(scenario.controls[control].switching, text);
    }
    if (kind != Kind::past && span > scenario.time.duration * (1 + time_rounding))
      warnings.push_back(text.place.text() + ": the window of " + in_quotes(text.value) +
                         " is longer than the horizon, so its rule never counts before a closed "
                         "loop has applied the rest");
  }
}

void warn_of_capital_t(Parameters& parameters) {
  std::set<std::string> seen;
  for (const Place& place : *parameters.definitions().capital_times) {
    if (!seen.insert(place.text()).second) continue;
    parameters.warnings.push_back(place.text() +
                                  ": 'T' is read as the time, not the temperature; write 't' if "
                                  "that is meant, and 'temperature' if not");
  }
}

void read_constraints(Parameters& parameters, Scenario& scenario) {
  const Value list = parameters.get("Constraints", "List");
  std::vector<std::string> variables{"t"};
  for (const std::string& name : list.definitions->controls) variables.push_back(name);
  for (const Sensor& sensor : scenario.sensors) variables.push_back(sensor.name.value);
  std::vector<Text> soft_lists;
  for (const Text& name : parameters.labels("Penalty")) {
    soft_lists.push_back(parameters.get("Penalty", "List", name.value).required());
    const auto [weight, varying] =
        weight_of(parameters.get("Penalty", "Weight", name.value), scenario.time);
    scenario.penalties.push_back({name.value, weight, varying});
  }
  std::vector<LevelStatement> levels;
  for (int k = 0; k < length(scenario.controls); ++k) {
    const auto& [ranges, text] = scenario.controls[k].switching.levels;
    if (!ranges.empty()) levels.push_back({1 + k, ranges, text});
  }
  for (int k = 0; k < length(scenario.controls); ++k) {
    if (const auto& text = scenario.controls[k].constancy) levels.push_back({1 + k, {}, *text});
  }
  std::vector<Text> phase_lists;
  for (const Phase& phase : scenario.phases) {
    phase_lists.push_back(parameters.get("Phase", "List", phase.name.value));
    if (phase.is_free())
      levels.push_back({1 + phase.control, {phase.duration}, phase.duration_text});
  }
  scenario.constraints = parse_constraints(list, variables, Language::in_time, *list.definitions,
                                           soft_lists, levels, phase_lists);
  for (int k = 0; k < length(scenario.sensors); ++k)
    scenario.sensors[k].is_limited =
        names_variable(scenario.constraints, 1 + length(scenario.controls) + k);
  for (int k = 0; k < length(scenario.controls); ++k) {
    Control& control = scenario.controls[k];
    control.may_lack_a_place =
        k >= scenario.stated_controls() ||
        (control.may_lack_a_place &&
         (control.is_in_formulas || names_variable(scenario.constraints, 1 + k)));
  }
  check_memories(scenario, parameters.warnings);
  scenario.constraints_place = list.place;
  scenario.at_all_times = parameters.get("Constraints", "Enforced at").choice() == 1;
  scenario.feasibility_tolerance = parameters.get("Solver", "Tolerance").positive();
}

}  // namespace

Scenario read_plant(Parameters& parameters, const TimeGrid& grid, bool varies) {
  Scenario scenario;
  scenario.time = grid;
  scenario.scheme = Scheme::resolved;
  // A log does not end as it began.
  const Value start = parameters.get("Time", "Initial state");
  if (static_cast<InitialState>(start.choice()) == InitialState::steady)
    scenario.initial_state = InitialState::steady;
  scenario.initial_state_place = start.place;
  scenario.body.varies = varies;
  parameters.define_state_names(0);
  read_model(parameters, scenario);
  read_controls(parameters, scenario);
  warn_of_capital_t(parameters);
  return scenario;
}

Scenario read_scenario(Parameters& parameters) {
  Scenario scenario;

  read_time_grid(parameters, scenario);
  const Value start = parameters.get("Time", "Initial state");
  scenario.initial_state = static_cast<InitialState>(start.choice());
  scenario.initial_state_place = start.place;
  scenario.body.varies = scenario.is_periodic();
  define_tables(parameters, scenario.longest_duration());

  parameters.define_state_names(scenario.free_durations());
  read_model(parameters, scenario);
  read_controls(parameters, scenario);
  read_accuracy(parameters, scenario);
  read_constraints(parameters, scenario);
  read_objective(parameters, scenario);
  require_smoothness_in_durations(scenario);
  warn_of_capital_t(parameters);
  return scenario;
}

}  // namespace orcon::input
