#include "output/heat_charts.h"

#include "output/temperature_description.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include "formulas/breaks.h"
#include "model/time/schedule.h"

namespace orcon::output {
namespace {

std::vector<double> row_of(const Matrix& matrix, int row) {
  return {matrix.row(row).begin(), matrix.row(row).end()};
}

/// Whether each control takes part, at an instant, in a tight row that a choice cannot do without.
std::vector<bool> held_controls(const RuleCheck& check, const std::vector<const Rule*>& choices,
                                const Instant& instant, const Vector& sizes) {
  const int controls = length(sizes);
  std::vector<bool> held(controls, false);
  for (const Rule* choice : choices) {
    // Each row's sign, with 0 for a tight one, and the controls in it.
    std::map<int, std::pair<double, std::set<int>>> rows;
    for (const int stated : choice->rows()) {
      const GroundRow row = check.constraints().rows().at(stated, instant);
      auto& [sign, own] = rows[stated];
      double tolerance = 0;
      for (const auto& [entry, coefficient] : row.controls.coefficients) {
        tolerance += 1e-5 * std::abs(coefficient) * sizes[entry % controls];
        own.insert(entry % controls);
      }
      const double value = check.value(row);
      sign = std::abs(value) <= tolerance ? 0 : std::copysign(1.0, value);
    }
    for (int control = 0; control < controls; ++control) {
      const auto moved = [&](int stated) {
        const auto& [sign, own] = rows[stated];
        return sign == 0 && own.count(control) > 0 ? 1 : sign;
      };
      if (choice->shortfall(moved) > 0) held[control] = true;
    }
  }
  return held;
}

constexpr int bright_colours = 5;
constexpr int grey = 5;
constexpr double temperature_height = 190;
constexpr double control_height = 84;

std::vector<double> list_of(const Vector& values) { return {values.begin(), values.end()}; }

Plot observed_chart(const Scenario& scenario, const ObservedHistory& observed,
                    const std::vector<double>& times, const std::vector<double>& node_times) {
  using Style = Curve::Style;
  Plot plot{
      "Temperature of " + (scenario.observed_region ? scenario.observed_region->value : "the body"),
      "",
      with_unit("temperature", scenario.body),
      {{"hottest", times, list_of(observed.highest), Style::line, 1},
       {"mean", times, list_of(observed.mean), Style::line, 2},
       {"coldest", times, list_of(observed.lowest), Style::line, 0}}};
  if (scenario.desired_state || scenario.has_desired_controls())
    plot.curves.push_back(
        {"desired mean", node_times, list_of(observed.desired_mean), Style::dashed, grey});
  return plot;
}

/// What a sensor's plot has on its axis.
std::string axis_of(const Sensor& sensor, const Body& body) {
  if (sensor.quantity == Sensor::Quantity::reaction)
    return body.reactions[sensor.number].name.value;
  if (sensor.quantity == Sensor::Quantity::heat_flow)
    return with_unit("heat flow", body, sensor.quantity);
  return sensor.relative_to.is_zero() ? with_unit("temperature", body) : "difference";
}

/// Differences and other quantities get plots of their own, since they are of another size than
/// temperatures.
std::vector<Plot> sensor_charts(const Scenario& scenario, const Matrix& readings,
                                const std::vector<double>& times) {
  std::vector<Plot> plots;
  const std::vector<bool> shown = shown_sensors(scenario);
  std::vector<std::string> axes{with_unit("temperature", scenario.body)};
  for (const Sensor& sensor : scenario.sensors) {
    std::string axis = axis_of(sensor, scenario.body);
    if (std::count(axes.begin(), axes.end(), axis) == 0) axes.push_back(std::move(axis));
  }
  for (const std::string& axis : axes) {
    int count = 0;
    for (int k = 0; k < length(scenario.sensors); ++k) {
      const Sensor& sensor = scenario.sensors[k];
      if (!shown[k] || axis_of(sensor, scenario.body) != axis) continue;
      const int colour = count++ % bright_colours;
      if (colour == 0) plots.push_back({"Sensors", "", axis});
      plots.back().curves.push_back(
          {sensor.name.value, times, row_of(readings, k), Curve::Style::line, colour});
      if (!sensor.desired) continue;
      plots.back().title = "Sensors, with their desired values dashed";
      std::vector<double> desired;
      desired.reserve(times.size());
      for (const double time : times)
        desired.push_back(
            sensor.desired->unchecked({}, time * TimeUnit(scenario.time.duration).seconds));
      plots.back().curves.push_back({"", times, desired, Curve::Style::dashed, colour});
    }
  }
  return plots;
}

/// Of the prices that vary. Controls with the same one share a plot.
std::vector<Plot> price_charts(const Scenario& scenario) {
  // About one for each pixel.
  constexpr int even_samples = 600;
  const TimeGrid& grid = scenario.time;
  const TimeGrid even = grid.with_steps(even_samples);
  std::vector<Plot> plots;
  for (const Control& control : scenario.controls) {
    if (!control.price.uses(0)) continue;
    std::vector<double> times;
    for (int k = 0; k <= even_samples; ++k)
      times.push_back(k < even_samples ? even.time(k) : just_before(grid.end()));
    for (const double time : break_times(control.price, grid.start, grid.end())) {
      for (const double side : {-time_rounding, time_rounding})
        times.push_back(time + side * grid.mean_step());
    }
    std::sort(times.begin(), times.end());
    Curve curve{"", {}, {}, Curve::Style::line, grey};
    for (const double time : times) {
      curve.x.push_back(time / TimeUnit(grid.duration).seconds);
      curve.y.push_back(control.price(&time));
    }
    const auto same = std::find_if(plots.begin(), plots.end(),
                                   [&](const Plot& plot) { return plot.curves[0].y == curve.y; });
    if (same != plots.end()) {
      same->title += ", " + control.name;
      continue;
    }
    plots.push_back({"Price of " + control.name, "", "price", {curve}});
    plots.back().height = control_height;
  }
  return plots;
}

std::vector<Plot> control_charts(const Scenario& scenario, const RuleCheck& check,
                                 const std::vector<double>& times) {
  const Matrix& controls = check.controls();
  std::vector<Plot> plots;
  for (int k = 0; k < length(scenario.controls); ++k) {
    const Control& control = scenario.controls[k];
    Plot& plot = plots.emplace_back(Plot{"Control " + control.name, "", control.name});
    plot.height = control_height;
    plot.curves.push_back({"applied", times, row_of(controls, k),
                           control.holds ? Curve::Style::steps : Curve::Style::line,
                           k % bright_colours});
    if (scenario.has_desired_controls())
      plot.curves.push_back(
          {"desired", times, row_of(desired_controls(scenario), k), Curve::Style::dashed, grey});
    plot.band_label = "held by a rule with 'or'";
  }
  // Levels always hold a control.
  const std::vector<Rule>& statements = scenario.constraints.rule.parts;
  const Rule listed =
      Rule::all({statements.begin(), statements.begin() + scenario.constraints.listed});
  const std::vector<const Rule*> choices = listed.disjunctions();
  const Vector sizes = controls.cwiseAbs().rowwise().maxCoeff();
  for (int node = 0; node < length(times); ++node) {
    const std::vector<bool> held =
        held_controls(check, choices, Instant::of_node(scenario.time, node), sizes);
    for (int k = 0; k < length(plots); ++k) {
      if (!held[k]) continue;
      auto& bands = plots[k].bands;
      const auto time_at = [&](double lead) {
        const double position = node + lead + (scenario.controls[k].holds ? 0.5 : 0);
        return scenario.time.time(std::clamp<double>(position, 0, scenario.time.steps)) /
               TimeUnit(scenario.time.duration).seconds;
      };
      if (bands.empty() || bands.back().second < time_at(-0.5))
        bands.emplace_back(time_at(-0.5), 0);
      bands.back().second = time_at(0.5);
    }
  }
  return plots;
}

}  // namespace

Vector desired_readings(const Field& desired, const TimeGrid& grid) {
  Vector values(grid.nodes());
  for (int node = 0; node < grid.nodes(); ++node)
    values[node] = desired.unchecked({}, grid.time(node));
  return values;
}

std::vector<Plot> history_charts(const Scenario& scenario, const RuleCheck& check,
                                 const Simulation* simulation, const std::vector<Plot>& limits) {
  const TimeUnit unit(scenario.time.duration);
  std::vector<double> times(scenario.time.nodes());
  for (int node = 0; node < length(times); ++node)
    times[node] = scenario.time.time(node) / unit.seconds;
  std::vector<Plot> plots;
  if (simulation != nullptr) {
    std::vector<double> all_times;
    for (const double position : simulation->history.positions)
      all_times.push_back(scenario.time.time(position) / unit.seconds);
    plots = sensor_charts(scenario, simulation->history.readings, all_times);
    if (scenario.body.has_mesh() || scenario.tracks_state())
      plots.push_back(observed_chart(scenario, simulation->observed, all_times, times));
  }
  for (Plot& plot : plots) plot.height = temperature_height;
  plots.insert(plots.end(), limits.begin(), limits.end());
  for (Plot& plot : price_charts(scenario)) plots.push_back(std::move(plot));
  for (Plot& plot : control_charts(scenario, check, times)) plots.push_back(std::move(plot));
  for (Plot& plot : plots) {
    for (const Phase& phase : scenario.phases)
      plot.phases.emplace_back(times[phase.first], phase.name.value);
  }
  if (!plots.empty()) plots.back().x_label = "time [" + unit.name + "]";
  return plots;
}

Plot plane_chart(const Scenario& scenario, const Matrix& controls) {
  const std::string& u = scenario.controls[0].name;
  const std::string& v = scenario.controls[1].name;
  Plot plot{"Path in the " + u + "\u2013" + v + " plane", u, v};
  plot.curves.push_back(
      {"computed", row_of(controls, 0), row_of(controls, 1), Curve::Style::line, 0});
  if (!scenario.desired_state) {
    plot.curves.push_back({"desired", row_of(desired_controls(scenario), 0),
                           row_of(desired_controls(scenario), 1), Curve::Style::dashed, 5});
  }
  return plot;
}

}  // namespace orcon::output
