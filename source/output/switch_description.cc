#include "output/switch_description.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "ocp/rules/timeline.h"
#include "output/heat_charts.h"
#include "output/tables.h"

namespace orcon::output {
namespace {

struct Switch {
  int step = 0;
  int control = 0;
  double value = 0;
  bool rises = false;
};

/// In time order. At one time the values that fall come first, so that no interlock is broken.
std::vector<Switch> switches_of(const Scenario& scenario, const Matrix& schedule) {
  std::vector<Switch> switches;
  for (int control = 0; control < length(scenario.controls); ++control) {
    if (!scenario.controls[control].holds) continue;
    const Switching& rules = scenario.controls[control].switching;
    const double noise = solver_share * max_norm(schedule.row(control));
    double last = rules.before;
    for (int step = 0; step < scenario.time.steps; ++step) {
      const double own = schedule(control, step);
      const double value = !rules.has_levels() && std::abs(own) <= noise ? 0 : own;
      if (std::abs(value - last) <= noise && (value == 0) == (last == 0)) continue;
      switches.push_back({step, control, value, std::abs(value) > std::abs(last)});
      last = value;
    }
  }
  std::stable_sort(switches.begin(), switches.end(), [](const Switch& a, const Switch& b) {
    return std::tie(a.step, a.rises) < std::tie(b.step, b.rises);
  });
  return switches;
}

/// One lane, in which the height of a bar is the share of the control's largest value.
Lane lane_of(const Scenario& scenario, int control, const Matrix& schedule,
             const std::vector<Switch>& switches) {
  const double unit = TimeUnit(scenario.time.duration).seconds;
  const double largest = max_norm(schedule.row(control));
  Lane lane{scenario.controls[control].name, {}};
  double from = scenario.time.start / unit;
  double value = scenario.controls[control].switching.before;
  const auto end_bar = [&](double to) {
    if (value != 0 && to > from) lane.bars.push_back({from, to, std::abs(value) / largest});
    from = to;
  };
  for (const Switch& own : switches) {
    if (own.control != control) continue;
    end_bar(scenario.time.time(own.step) / unit);
    value = own.value;
  }
  end_bar(scenario.time.end() / unit);
  return lane;
}

/// Among the runs that begin and end within the horizon.
std::string shortest_run(const Timeline& timeline, bool is_on) {
  double shortest = infinity;
  for (int k = 1; k < timeline.switches(); ++k) {
    const Timeline::Run& run = timeline.runs()[k];
    if (run.is_on == is_on) shortest = std::min(shortest, run.to - run.from);
  }
  return shortest < infinity ? span_text(shortest) : "-";
}

}  // namespace

std::string describe_switches(const Scenario& scenario, const Matrix& schedule,
                              Description& description) {
  const TimeUnit unit(scenario.time.duration);
  const std::vector<Switch> switches = switches_of(scenario, schedule);
  WordTable table{{"Control", "Starts", "Duty", "Shortest run", "Shortest pause"}};
  std::vector<Lane> lanes;
  for (int control = 0; control < length(scenario.controls); ++control) {
    if (!scenario.controls[control].holds) continue;
    const std::string& name = scenario.controls[control].name;
    const Timeline timeline(scenario, control, schedule);
    const int starts = timeline.starts();
    description.fields["controls"][name].update(
        {{"starts", starts}, {"switches", timeline.switches()}, {"duty", timeline.duty()}});
    const std::string duty = fmt::format("{:.0f}%", 100 * timeline.duty());
    table.push_back({name, std::to_string(starts), duty, shortest_run(timeline, true),
                     shortest_run(timeline, false)});
    lanes.push_back(lane_of(scenario, control, schedule, switches));
    lanes.back().note =
        fmt::format("{} start{}, on {} of the time", starts, starts == 1 ? "" : "s", duty);
    for (const std::string& breach : timeline.breaches()) {
      description.warnings.push_back("the schedule " + breach);
      description.breach = breach;
    }
  }
  if (lanes.empty()) return "";
  description.tables.push_back(std::move(table));
  std::string text = "t,control,value\n";
  for (const Switch& own : switches)
    text += fmt::format("{},{},{}\n", scenario.time.time(own.step),
                        csv_text(scenario.controls[own.control].name), own.value);
  description.files.emplace_back("switches.csv", std::move(text));
  return "<h2>Timeline</h2>\n" +
         timeline_svg("What is on when", lanes, scenario.time.start / unit.seconds,
                      scenario.time.end() / unit.seconds, "time [" + unit.name + "]");
}

}  // namespace orcon::output
