#include "output/recipe_description.h"

#include <fmt/format.h>

#include "input/recipe_input.h"
#include "model/time/schedule.h"
#include "output/limit_description.h"
#include "output/tables.h"
#include "output/temperature_description.h"

namespace orcon::output {
namespace {

/// Values that differ by less than this share of a control's range are the same on a controller.
constexpr double same_share = 1e-3;
/// Few controllers take more.
constexpr int most_segments = 40;

/// Why a free duration is no shorter.
struct Cause {
  std::string text;
  /// What the objective gains if that is eased by one unit.
  std::optional<double> gain = {};
  bool is_rate = false;
};

std::optional<Cause> cause_of(const Phase& phase, const HeatFindings& findings) {
  const Scenario& scenario = findings.course.program.constraints->scenario();
  if (!phase.is_free() || findings.is_simulation()) return std::nullopt;
  const double own = findings.course.controls(phase.control, 0);
  const double rounding = same_share * same_share * phase.duration.upper;
  if (own <= phase.duration.lower + rounding) return Cause{"its least Duration"};
  if (own >= phase.duration.upper - rounding) return Cause{"its longest Duration"};
  if (findings.gains.size() == 0) return std::nullopt;
  const int k = phase.control - scenario.stated_controls();
  const Grounder& rows = findings.course.program.constraints->rows();
  // Any stretch eases a rate, which explains a single ramp, but no phase of several steps.
  for (const bool is_rate : {phase.steps == 1, phase.steps > 1}) {
    Vector pulls = findings.gains.col(1 + k);
    for (int stated = 0; stated < length(pulls); ++stated) {
      if (scenario.is_duration_row(stated) || rows.uses(stated).rate != is_rate) pulls[stated] = 0;
    }
    if (int stated = 0;
        pulls.maxCoeff(&stated) > same_share * std::abs(findings.course.program.duration_slopes[k]))
      return Cause{row_title(scenario, stated), findings.gains(stated, 0), is_rate};
  }
  return Cause{"the objective"};
}

void describe_phases(const Scenario& scenario, const TimeGrid& grid, const HeatFindings& findings,
                     Description& description) {
  const TimeUnit unit(grid.duration);
  WordTable table{{"Phase", "Start", "Duration"}};
  for (const Phase& phase : scenario.phases) {
    const double start = grid.time(phase.first);
    Json& fields = description.fields["phases"][phase.name.value] = {
        {"start", start}, {"duration", phase.duration_in(grid)}};
    table.push_back({phase.name.value, unit.text(start), span_text(phase.duration_in(grid))});
    const std::optional<Cause> cause = cause_of(phase, findings);
    if (!cause) continue;
    table[0] = {"Phase", "Start", "Duration", "Set by", "One unit more saves"};
    fields["set_by"] = cause->text;
    table.back().push_back(cause->text);
    if (!cause->gain) continue;
    fields["gain"] = *cause->gain;
    // Where time is all that counts, a gain is a time.
    const bool is_time = scenario.weights.time * grid.duration >=
                         (1 - same_share) * findings.course.simulation->objective +
                             findings.prices.lpNorm<1>() + findings.penalties.sum();
    const double gain = *cause->gain / (cause->is_rate ? 60 : 1);
    table.back().push_back(
        (is_time ? span_text(gain / scenario.weights.time) : fmt::format("{:.4g}", gain)) +
        (cause->is_rate ? " for 1/min" : ""));
  }
  description.tables.push_back(std::move(table));
}

/// Steps over which each control is one line.
struct Segment {
  int first = 0;
  int last = 0;
};

std::vector<Segment> segments_of(const Phase& phase, const Matrix& starts, const Matrix& ends,
                                 const Vector& tolerances) {
  const auto is_straight = [&](int first, int last) {
    const Vector rise = (ends.col(last - 1) - starts.col(first)) / (last - first);
    for (int step = first + 1; step < last; ++step) {
      const Vector line = starts.col(first) + (step - first) * rise;
      const Vector miss =
          (starts.col(step) - line).cwiseAbs().cwiseMax((ends.col(step - 1) - line).cwiseAbs());
      if ((miss.array() > tolerances.array()).any()) return false;
    }
    return true;
  };
  std::vector<Segment> segments;
  for (int first = phase.first; first < phase.last() && length(segments) <= most_segments;) {
    int last = first + 1;
    // Doubling keeps a long phase from costing the square of its steps.
    for (int more = 1; more > 0;) {
      const bool fits = last + more <= phase.last() && is_straight(first, last + more);
      last += fits ? more : 0;
      more = fits ? 2 * more : more / 2;
    }
    segments.push_back({std::exchange(first, last), last});
  }
  return segments;
}

void describe_segments(const Scenario& scenario, const TimeGrid& grid, const Matrix& starts,
                       const Matrix& ends, Description& description) {
  const Vector tolerances = same_share * (starts.cwiseMax(ends).rowwise().maxCoeff() -
                                          starts.cwiseMin(ends).rowwise().minCoeff()) +
                            same_share * same_share * ends.cwiseAbs().rowwise().maxCoeff();
  // Controllers take minutes, even for a cycle of hours.
  constexpr double some_minutes = 600;
  const TimeUnit unit(std::min(grid.duration, some_minutes));
  WordTable table{{"Recipe", "For"}};
  for (const std::string& name : scenario.control_names()) table[0].push_back(name);
  for (const Phase& phase : scenario.phases) {
    for (const auto [first, last] : segments_of(phase, starts, ends, tolerances)) {
      const double duration = grid.time(last) - grid.time(first);
      table.push_back({first == phase.first ? phase.name.value : "", unit.text(duration)});
      for (int k = 0; k < starts.rows(); ++k) {
        const double end = std::abs(ends(k, last - 1)) < tolerances[k] ? 0 : ends(k, last - 1);
        const double rise = ends(k, last - 1) - starts(k, first);
        table.back().push_back(
            std::abs(rise) <= tolerances[k]
                ? fmt::format("hold at {:.5g}", end)
                : fmt::format("ramp {:+.4g}/{}{} to {:.5g}", rise / duration * unit.seconds,
                              unit.name,
                              first == 0 ? fmt::format(" from {:.5g}", starts(k, 0)) : "", end));
      }
    }
  }
  if (length(table) <= 1 + most_segments) return description.tables.push_back(std::move(table));
  description.findings.emplace_back(
      "The schedule has too many ramps and soaks to type in; give the phases fewer Steps for "
      "that.");
}

std::string recipe_csv(const Scenario& scenario, const TimeGrid& grid, const Matrix& starts,
                       const Matrix& ends) {
  std::string text = "phase,start,duration";
  for (const std::string& name : scenario.control_names()) text += "," + csv_text(name);
  const auto add_row = [&](const std::string& name, double start, double duration,
                           const Vector& values) {
    text += fmt::format("\n{},{},{}", csv_text(name), start, duration);
    for (const double value : values) text += fmt::format(",{}", value);
  };
  bool is_implied = true;
  for (int k = 0; k < starts.rows(); ++k) {
    const double implied = implied_start(scenario, k, ends(k, scenario.phases[0].last() - 1));
    is_implied = is_implied && (scenario.controls[k].holds ||
                                std::abs(starts(k, 0) - implied) <=
                                    same_share * same_share * max_norm(ends.row(k)));
  }
  if (!is_implied) add_row(start_row, 0, 0, starts.col(0));
  for (const Phase& phase : scenario.phases)
    add_row(phase.name.value, grid.time(phase.first), phase.duration_in(grid),
            ends.col(phase.last() - 1));
  return text + "\n";
}

}  // namespace

void describe_recipe(const HeatFindings& findings, Description& description) {
  const GridConstraints& constraints = *findings.course.program.constraints;
  const Scenario& scenario = constraints.scenario();
  if (scenario.phases.empty()) return;
  const TimeGrid& grid = constraints.grid();
  const Matrix& controls = findings.course.controls;
  const Matrix starts = controls.topLeftCorner(scenario.stated_controls(), grid.steps);
  const Matrix ends = step_ends(scenario.controls, controls).topRows(starts.rows());
  describe_phases(scenario, grid, findings, description);
  if (starts.rows() > 0) describe_segments(scenario, grid, starts, ends, description);
  description.files.emplace_back("recipe.csv", recipe_csv(scenario, grid, starts, ends));
}

}  // namespace orcon::output
