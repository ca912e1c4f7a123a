#include "ocp/rules/timeline.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "text/words.h"

namespace orcon::ocp {

Timeline::Timeline(const Scenario& scenario, int control, const Matrix& schedule)
    : rules_(scenario.controls[control].switching),
      grid_(scenario.grid_of(schedule)),
      runs_{{rules_.before != 0, grid_.start - rules_.held_for, grid_.start}} {
  const double noise = rules_.has_levels() ? 0 : solver_share * max_norm(schedule.row(control));
  for (int step = 0; step < grid_.steps; ++step) {
    const bool is_on = std::abs(schedule(control, step)) > noise;
    if (is_on != runs_.back().is_on) runs_.push_back({is_on, grid_.time(step), 0});
    runs_.back().to = grid_.time(step + 1);
  }
}

double Timeline::duty() const {
  double on = 0;
  for (const Run& run : runs_) on += run.is_on ? run.to - std::max(run.from, grid_.start) : 0;
  return on / grid_.duration;
}

std::vector<std::string> Timeline::breaches() const {
  std::vector<std::string> found;
  for (const bool is_on : {true, false}) {
    const Switching::Entry<double>& least = is_on ? rules_.least_on : rules_.least_off;
    const auto run = std::find_if(runs_.begin(), runs_.end() - 1, [&](const Run& own) {
      return own.is_on == is_on && own.to - own.from < least.value * (1 - 2 * time_rounding);
    });
    if (run == runs_.end() - 1) continue;
    found.push_back(fmt::format("breaks {}: it is {} for only {}, until t = {}",
                                in_quotes(least.text.value), is_on ? "on" : "off",
                                span_text(run->to - run->from), grid_.text(run->to)));
  }
  for (const Run& run : runs_) {
    const Switching::Entry<double>& most = run.is_on ? rules_.most_on : rules_.most_off;
    // A run that has lasted for ever counts from the first start.
    const double time = run.to - (std::isinf(run.from) ? 0 : run.from);
    if (run.to == grid_.start || time <= most.value * (1 + 2 * time_rounding)) continue;
    found.push_back(fmt::format("breaks {}: it is {} for {}, until t = {}",
                                in_quotes(most.text.value), run.is_on ? "on" : "off",
                                span_text(time), grid_.text(run.to)));
    break;
  }
  const auto& [most, text] = rules_.most_switches;
  if (most && switches() > *most)
    found.push_back(fmt::format("breaks {}: it has {}", in_quotes(text.value), switches()));
  return found;
}

std::vector<std::string> switching_breaches(const Scenario& scenario, const Matrix& schedule) {
  std::vector<std::string> all;
  for (int control = 0; control < length(scenario.controls); ++control) {
    for (std::string& breach : Timeline(scenario, control, schedule).breaches())
      all.push_back(std::move(breach));
  }
  return all;
}

}  // namespace orcon::ocp
