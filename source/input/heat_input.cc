#include "input/heat_input.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "formulas/parser.h"
#include "heat/sampling.h"
#include "input/schedule_csv.h"
#include "input/table_input.h"
#include "input/text_file.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon {
namespace {

Field field_of(const Value& value) {
  return {value.name, value.required(), Field::Range::any, *value.definitions};
}

Field temperature_of(const Value& value, HeatSettings& settings) {
  if (!value.is_given) settings.unset_temperatures.push_back({value.name, value.place});
  return field_of(value);
}

Field coefficient_of(const Value& value, Field::Range range) {
  return Field::coefficient(value.name, value.required(), range, *value.definitions);
}

Text region_of(const Text& text) { return {single_spaced(text.value), text.place}; }

void read_equation(const Parameters& parameters, HeatSettings& settings) {
  const auto positive = Field::Range::positive;
  settings.conductivity = coefficient_of(parameters.get("Heat equation", "Conductivity"), positive);
  settings.capacity = coefficient_of(parameters.get("Heat equation", "Heat capacity"), positive);
  settings.initial_state =
      temperature_of(parameters.get("Heat equation", "Initial state"), settings);
  settings.source = field_of(parameters.get("Heat equation", "Source"));
  for (const Text& region : parameters.labels("Material")) {
    const auto own = [&](const char* name) -> std::optional<Field> {
      const Value value = parameters.get("Material", name, region.value);
      if (value.empty()) return std::nullopt;
      return coefficient_of(value, positive);
    };
    settings.materials.push_back({region, own("Conductivity"), own("Heat capacity")});
  }
}

Boundary read_boundary(Parameters& parameters, const Text& region, HeatSettings& settings) {
  const auto get = [&](const char* name) { return parameters.get("Boundary", name, region.value); };
  Boundary boundary{region, static_cast<Boundary::Type>(get("Type").choice()), {}, {}};
  if (boundary.type == Boundary::Type::insulated) {
    parameters.note_unused(get("Temperature"), "on an insulated boundary; set its Type");
  } else {
    boundary.temperature = temperature_of(get("Temperature"), settings);
  }
  if (boundary.type == Boundary::Type::convective) {
    boundary.transfer_coefficient =
        coefficient_of(get("Transfer coefficient"), Field::Range::non_negative);
  } else {
    parameters.note_unused(get("Transfer coefficient"), "unless the Type is convective");
  }
  return boundary;
}

Control read_control(const Parameters& parameters, const Text& name) {
  const Value region = parameters.get("Control", "Region", name.value);
  const Value boundary = parameters.get("Control", "Boundary", name.value);
  if (name.value == "t")
    throw InputError(name.place, "a control cannot be named 't', which is the time",
                     "Choose another name.");
  if (!region.empty() && !boundary.empty()) {
    throw InputError(
        name.place, "the control " + in_quotes(name.value) + " needs either a Region or a Boundary",
        "Set exactly one of the two.");
  }
  return {name.value, region_of(boundary.empty() ? region : boundary), !boundary.empty(),
          coefficient_of(parameters.get("Control", "Gain", name.value), Field::Range::any)};
}

bool names_a_table(const std::string& value) {
  std::string name = folded(value);
  if (!name.empty() && name.back() == '"') name.pop_back();
  const std::string extension = std::filesystem::path(name).extension().string();
  return extension == ".csv" || extension == ".tsv" || extension == ".txt" || extension == ".dat";
}

/// A formula in the time.
Expression desired_of(Parameters& parameters, const std::string& control, double end_time) {
  const Value value = parameters.get("Control", "Desired", control);
  if (value.empty()) return {};
  if (!names_a_table(value.value)) return parse_data_formula(value, {"t"}, *value.definitions);
  const Text file = parameters.resolve_path("Control", "Desired", control);
  const auto table = std::make_shared<TimeTable>(read_table(
      read_text(file.value, file.place), file.value,
      {control, true, false, {1, DateOrder::automatic, true}, end_time}, parameters.warnings));
  table->require_cover(end_time);
  return Expression::look_up(table, Expression::unknown(0));
}

Vector read_desired(Parameters& parameters, const std::string& control,
                    const HeatSettings& settings) {
  constexpr int probed_steps = 10'000;
  const Value value = parameters.get("Control", "Desired", control);
  const TimeGrid& time = settings.time;
  const Expression formula = desired_of(parameters, control, time.end);
  const auto sample = [&](const TimeGrid& grid) {
    Vector samples(grid.nodes());
    for (int node = 0; node < grid.nodes(); ++node) {
      const double t = grid.time(node);
      samples[node] = formula(&t);
    }
    return samples;
  };
  Vector samples = sample(time);
  for (int node = 0; node < time.nodes(); ++node) {
    if (std::isfinite(samples[node])) continue;
    value.fail(fmt::format("is not finite at t = {:g}", time.time(node)), not_finite_remedy);
  }
  if (settings.desired_state) {
    parameters.note_unused(value, "beside a Desired state");
  } else if (const auto warning =
                 warn_of_missed_times(sample(finer_grid(time, probed_steps)).transpose(), time,
                                      {value.name, value.place})) {
    parameters.warnings.push_back(*warning);
  }
  return samples;
}

void read_objective(Parameters& parameters, HeatSettings& settings) {
  const auto get = [&](const char* name) { return parameters.get("Objective", name); };
  settings.weights = {get("L2 weight").non_negative(), get("H1 weight").non_negative(),
                      get("Final weight").non_negative()};
  const Value observed = get("Observed region");
  if (!observed.empty()) settings.observed_region = region_of(observed);
  if (!get("Desired state").empty()) settings.desired_state = field_of(get("Desired state"));

  settings.desired_controls.resize(length(settings.controls), settings.time.nodes());
  for (int k = 0; k < length(settings.controls); ++k)
    settings.desired_controls.row(k) =
        read_desired(parameters, settings.controls[k].name, settings);
  if (!settings.desired_state && settings.desired_controls.isZero(0)) {
    parameters.warnings.emplace_back(
        "there is no Desired state and no Desired control, so the aim is the state without "
        "controls");
  }
}

}  // namespace

HeatSettings read_heat_settings(Parameters& parameters) {
  HeatSettings settings;
  settings.mesh_file = parameters.resolve_path("Mesh", "File");
  const Value refinements = parameters.get("Mesh", "Refinements");
  settings.refinements = static_cast<int>(refinements.whole_number(0, limits::refinements));
  settings.refinements_place = refinements.place;
  const Value steps = parameters.get("Time", "Steps");
  settings.time = {parameters.get("Time", "End time").positive(),
                   static_cast<int>(steps.whole_number(1, limits::steps))};
  settings.steps_place = steps.place;
  define_tables(parameters, settings.time.end);

  read_equation(parameters, settings);
  for (const Text& region : parameters.labels("Boundary"))
    settings.boundaries.push_back(read_boundary(parameters, region, settings));
  std::vector<std::string> variables{"t"};
  for (const Text& name : parameters.labels("Control")) {
    parameters.require_undefined(name, "control");
    settings.controls.push_back(read_control(parameters, name));
    variables.push_back(name.value);
  }
  if (settings.controls.empty()) {
    throw InputError(parameters.get("", "Problem").place, "heat control needs a control",
                     "Add a 'subsection Control NAME' with a Region or a Boundary.");
  }
  read_objective(parameters, settings);

  const Value list = parameters.get("Constraints", "List");
  settings.constraints = parse_constraints(list, variables, 1, *list.definitions);
  settings.constraints_place = list.place;
  settings.at_all_times = parameters.get("Constraints", "Enforced at").choice() == 1;
  const Value tolerance = parameters.get("Reduction", "Tolerance");
  settings.reduction_tolerance = tolerance.positive();
  return settings;
}

}  // namespace orcon
