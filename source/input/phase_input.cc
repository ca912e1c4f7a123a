#include "input/phase_input.h"

#include <fmt/format.h>

#include "formulas/slopes.h"
#include "input/switching_input.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::input {
namespace {

Phase read_phase(const Parameters& parameters, const Text& name, int first) {
  constexpr const char* example = "Give seconds, as in 7200, or one range, as in 600 to 14400.";
  const Value duration = parameters.get("Phase", "Duration", name.value).required();
  const std::vector<Range> ranges = read_ranges(duration, example);
  if (ranges.size() != 1) duration.fail("cannot be " + in_quotes(duration.value), example);
  if (ranges[0].lower < 0 || ranges[0].upper <= 0) duration.fail("must be positive", example);
  const Value steps = parameters.get("Phase", "Steps", name.value);
  // A step of no length would have no rate.
  return {name,
          {std::max(ranges[0].lower, time_rounding * ranges[0].upper), ranges[0].upper},
          {duration.name + " = " + single_spaced(duration.value), duration.place},
          first,
          static_cast<int>(steps.whole_number(1, limits::steps - first))};
}

class Refusal {
 public:
  explicit Refusal(const Scenario& scenario)
      : free_(*std::find_if(scenario.phases.begin(), scenario.phases.end(),
                            [](const Phase& phase) { return phase.is_free(); })) {}

  [[noreturn]] void operator()(const Text& entry, const std::string& fault,
                               const std::string& remedy) const {
    throw InputError(entry.place,
                     fmt::format("{} {}, and so cannot go with the free duration of the phase {}",
                                 in_quotes(entry.value), fault, in_quotes(free_.name.value)),
                     remedy + ", or give each Duration as one number.");
  }

 private:
  const Phase& free_;
};

void check_relays(const Scenario& scenario, const Refusal& refuse) {
  for (const Control& control : scenario.controls) {
    const Switching& own = control.switching;
    for (const auto* entry : {&own.least_on, &own.least_off, &own.most_on, &own.most_off}) {
      const bool is_most = entry == &own.most_on || entry == &own.most_off;
      if (is_most ? entry->value < infinity : entry->value > 0)
        refuse(entry->text, "counts whole steps",
               "Give each run a Phase of one step, whose Duration has that limit");
    }
  }
}

void check_rules(const Scenario& scenario, const Refusal& refuse) {
  const ConstraintSet& set = scenario.constraints;
  // With all inputs at 1, a jump of a coefficient shows too.
  const std::vector<double> inputs(set.first_slack + length(set.slacks), 1);
  const auto jumps = [&](const Expression& formula) {
    return formula.uses(0) && find_jump(formula, inputs, 0, scenario.longest_duration(), 0);
  };
  for (const DerivedQuantity& derived : set.derived) {
    if (derived.span > 0)
      refuse(derived.text, "looks back by a fixed time", "Use the 'integral' of a Phase");
    if (!derived.is_integral() && jumps(derived.operand))
      refuse(derived.text, "jumps in time", "Let it change over a range");
  }
  for (int row = 0; row < length(set.stated); ++row) {
    if (!set.stated[row].uses(0)) continue;
    if (set.stated[row].degree(1) == 0)
      refuse(set.row_texts[row], "tests the time", "State the rule in the List of a Phase");
    if (jumps(set.stated[row]))
      refuse(set.row_texts[row], "jumps in time",
             "Let it change over a range, or state each part in the List of a Phase");
  }
}

void check_data(const Scenario& scenario, const Refusal& refuse) {
  for (const Sensor& sensor : scenario.sensors) {
    if (sensor.relative_to.depends_on_time())
      refuse(sensor.relative_to.label(), "names the time", "Subtract that in the rule itself");
    if (sensor.varying_weight)
      refuse(sensor.varying_weight->entry, "names the time", "Give a number");
  }
  for (const Part& boundary : scenario.body.boundaries) {
    const Field* temperature = boundary.find("Temperature");
    if (boundary.type == Part::Type::fixed && temperature != nullptr &&
        temperature->depends_on_time())
      refuse(temperature->label(), "is a fixed temperature that names the time",
             "Make the boundary convective, with a large Transfer coefficient");
  }
}

}  // namespace

void read_time_grid(Parameters& parameters, Scenario& scenario) {
  const Value end = parameters.get("Time", "End time");
  const Value steps = parameters.get("Time", "Steps");
  const std::vector<Text> names = parameters.labels("Phase");
  if (names.empty()) {
    scenario.time = {end.positive(), static_cast<int>(steps.whole_number(1, limits::steps))};
    scenario.steps_place = steps.place;
    return;
  }
  for (const Value& value : {end, steps}) parameters.note_unused(value, "beside phases");
  int controls = length(parameters.labels("Control"));
  Vector durations(length(names));
  for (int k = 0, first = 0; k < length(names); ++k) {
    Phase& phase = scenario.phases.emplace_back(read_phase(parameters, names[k], first));
    first = phase.last();
    if (!phase.duration.is_point()) phase.control = controls++;
    durations[k] = phase.duration_at(0.5);
  }
  scenario.time = grid_of(scenario.phases, durations);
  scenario.steps_place = names[0].place;
  for (const Phase& phase : scenario.phases) {
    if (phase.duration.lower / phase.steps < 100 * number_rounding * scenario.longest_duration())
      throw InputError(phase.duration_text.place,
                       in_quotes(phase.duration_text.value) +
                           " allows steps so short that they are lost to rounding",
                       "Raise it, or shorten the other phases.");
  }
}

void add_duration_controls(Scenario& scenario) {
  for (const Phase& phase : scenario.phases) {
    if (!phase.is_free()) continue;
    Control& control = scenario.controls.emplace_back();
    control.name = "the duration of " + phase.name.value;
    control.holds = control.is_in_formulas = true;
    control.constancy = phase.duration_text;
    scenario.body.varies = true;
  }
}

void require_smoothness_in_durations(const Scenario& scenario) {
  if (!scenario.has_free_durations()) return;
  const Refusal refuse(scenario);
  check_relays(scenario, refuse);
  check_rules(scenario, refuse);
  check_data(scenario, refuse);
}

}  // namespace orcon::input
