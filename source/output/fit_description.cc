#include "output/fit_description.h"

#include <fmt/format.h>

#include "output/report.h"
#include "output/tables.h"
#include "text/words.h"

namespace orcon::output {
namespace {

/// What one sensor has read in one experiment, against the model.
struct Comparison {
  [[nodiscard]] Vector residuals() const { return computed - to_vector(log.values); }
  [[nodiscard]] double rms() const { return residuals().norm() / std::sqrt(length(computed)); }

  const Experiment& experiment;
  const SensorLog& log;
  Vector computed;
};

std::vector<Comparison> comparisons_of(const FitProblem& problem, const Fit& fit) {
  std::vector<Comparison> all;
  for (int k = 0; k < length(problem.experiments); ++k) {
    long first = 0;
    for (const SensorLog& log : problem.experiments[k].sensors) {
      if (fit.computed[k].size() == 0) break;
      all.push_back(
          {problem.experiments[k], log, fit.computed[k].segment(first, length(log.times))});
      first += length(log.times);
    }
  }
  return all;
}

/// As in "a, b and c".
std::string listed(const std::vector<std::string>& names) {
  return names.size() == 1
             ? names[0]
             : fmt::format("{} and {}", fmt::join(names.begin(), names.end() - 1, ", "),
                           names.back());
}

std::string remark_on(const FittedConstant& constant) {
  const std::string bound = constant.bound == 0  ? ""
                            : constant.bound < 0 ? "at its lower bound"
                                                 : "at its upper bound";
  return constant.is_undetermined ? "not determined" + (bound.empty() ? "" : ", " + bound) : bound;
}

void describe_constants(const FitProblem& problem, const Fit& fit, Description& description) {
  Json& fields = description.fields["fit"];
  fields = {{"constants", Json::object()},   {"rms", Json::object()},
            {"undetermined", Json::array()}, {"at_bound", Json::array()},
            {"rivals", Json::array()},       {"steps", fit.steps}};
  WordTable table{{"Constant", "Start", "Fitted", "Deviation", ""}};
  std::string file = "# Include this after the file's own constants, whose values it replaces.\n" +
                     std::string(fit.is_cut_short ? "# The fit was cut short.\n" : "") +
                     "subsection Constants\n";
  for (int k = 0; k < length(fit.constants); ++k) {
    const FittedConstant& own = fit.constants[k];
    const Unknown& unknown = problem.unknowns[k];
    const std::string& name = unknown.name.value;
    fields["constants"][name] = {{"value", own.value},
                                 {"deviation", own.deviation ? Json(*own.deviation) : Json()}};
    if (own.is_undetermined) fields["undetermined"].push_back(name);
    if (own.bound != 0) fields["at_bound"].push_back(name);
    std::string deviation = own.deviation ? fmt::format("{:.2g}", *own.deviation) : "";
    if (own.deviation && *own.deviation < std::abs(own.value))
      deviation += fmt::format(" ({:.2g}%)", 100 * *own.deviation / std::abs(own.value));
    table.push_back({name, fmt::format("{:.6g}", unknown.start), fmt::format("{:.6g}", own.value),
                     deviation, remark_on(own)});
    const std::string comment =
        trimmed((deviation.empty() ? "" : "+- " + deviation) + " " + remark_on(own));
    file += fmt::format("  set {} = {}{}\n", name, digits_of(own.value),
                        comment.empty() ? "" : "  # " + comment);
  }
  description.tables.push_back(table);
  description.files.emplace_back("fitted.prm", file + "end\n");
}

void warn_of_constants(const FitProblem& problem, const Fit& fit, Description& description) {
  const auto name_of = [&](int k) { return in_quotes(problem.unknowns[k].name.value); };
  for (int k = 0; k < length(fit.constants); ++k) {
    const FittedConstant& own = fit.constants[k];
    if (own.bound != 0) {
      description.warnings.push_back(fmt::format(
          "{} has ended at its {} bound of {:g}, so the logs may ask for a value beyond it; widen "
          "the bound, or look for what the model lacks",
          name_of(k), own.bound < 0 ? "lower" : "upper", own.value));
    }
    if (!own.is_undetermined || (!own.ties.empty() && own.ties[0] < k)) continue;
    std::vector<std::string> names{name_of(k)};
    for (const int other : own.ties) names.push_back(name_of(other));
    description.warnings.push_back(
        "the logs do not determine " + listed(names) +
        (names.size() > 1
             ? ": a change of one can be made up for by the others, and all such values "
               "fit alike; fix one of them, give it a Deviation, or log another sensor"
         : own.deviation
             ? fmt::format(": its deviation is {:.2g}; give it a Deviation, or add an "
                           "experiment in which it matters more",
                           *own.deviation)
             : ": no reading changes with it; check that the model uses it, and that an "
               "experiment brings it into play"));
  }
}

void describe_rivals(const FitProblem& problem, const Fit& fit, Description& description) {
  for (const Vector& rival : fit.rivals) {
    std::vector<std::string> values;
    Json& fields = description.fields["fit"]["rivals"].emplace_back();
    for (int k = 0; k < length(rival); ++k) {
      values.push_back(fmt::format("{} = {:.3g}", problem.unknowns[k].name.value, rival[k]));
      fields[problem.unknowns[k].name.value] = rival[k];
    }
    description.warnings.push_back("the logs fit as well with " + listed(values) +
                                   "; if those are nearer the truth, start from them");
  }
}

void describe_errors(const std::vector<Comparison>& comparisons, Description& description) {
  // A model that is right does about as well on a check as on what it was fitted to.
  constexpr double far_worse = 2;
  WordTable table{{"Experiment", "Use", "Sensor", "Readings", "Rms error", "Largest"}};
  std::string file = "experiment,sensor,t,measured,computed\n";
  std::map<int, double> fitted_rms;
  for (const Comparison& own : comparisons) {
    const std::string& name = own.experiment.name.value;
    description.fields["fit"]["rms"][name][own.log.name] = own.rms();
    table.push_back({name, own.experiment.is_check ? "check" : "fit", own.log.name,
                     std::to_string(own.log.times.size()), fmt::format("{:.3g}", own.rms()),
                     fmt::format("{:.3g}", max_norm(own.residuals()))});
    if (!own.experiment.is_check)
      fitted_rms[own.log.sensor] = std::max(fitted_rms[own.log.sensor], own.rms());
    const std::string lead = csv_text(name) + "," + csv_text(own.log.name);
    for (int row = 0; row < length(own.computed); ++row)
      fmt::format_to(std::back_inserter(file), "{},{},{},{}\n", lead, own.log.times[row],
                     own.log.values[row], own.computed[row]);
  }
  description.tables.push_back(table);
  description.files.emplace_back("comparison.csv", file);
  bool has_check = false;
  for (const Comparison& own : comparisons) {
    has_check = has_check || own.experiment.is_check;
    const double fitted = fitted_rms[own.log.sensor];
    if (!own.experiment.is_check || fitted == 0 || own.rms() <= far_worse * fitted) continue;
    description.sentences.push_back(fmt::format(
        "On the check {}, the error of {} is {:.1f} times that of the fit. So the experiments "
        "differ "
        "in some way that the model lacks, and the constants are less sure than their deviations "
        "say.",
        in_quotes(own.experiment.name.value), in_quotes(own.log.name), own.rms() / fitted));
  }
  if (!has_check)
    description.sentences.emplace_back(
        "No experiment has checked the result. The deviations hold only as far as the model is "
        "right, which a second log with 'Use = check' would test.");
}

/// With the least and the largest value of each stretch, if there are more than a plot can show.
Curve curve_of(std::string label, const std::vector<double>& times, const Vector& values,
               Curve::Style style, int colour, const TimeUnit& unit) {
  constexpr int most_stretches = 1000;
  Curve curve{std::move(label), {}, {}, style, colour};
  const int width = 1 + (length(times) - 1) / most_stretches;
  for (int first = 0; first < length(times); first += width) {
    const auto stretch = values.segment(first, std::min(width, length(times) - first));
    int low = 0;
    int high = 0;
    stretch.minCoeff(&low);
    stretch.maxCoeff(&high);
    for (const int row : united({first + low}, {first + high})) {
      curve.x.push_back(times[row] / unit.seconds);
      curve.y.push_back(values[row]);
    }
  }
  return curve;
}

std::string section_of(const Experiment& experiment, const std::vector<Comparison>& comparisons) {
  using Style = Curve::Style;
  // Those with the largest errors, if there are more.
  constexpr int most_plotted = 12;
  constexpr double low_height = 110;
  std::vector<const Comparison*> shown;
  for (const Comparison& own : comparisons) {
    if (&own.experiment == &experiment) shown.push_back(&own);
  }
  if (length(shown) > most_plotted) {
    std::stable_sort(shown.begin(), shown.end(), [](const Comparison* a, const Comparison* b) {
      return a->rms() / a->log.noise > b->rms() / b->log.noise;
    });
    shown.resize(most_plotted);
  }
  const TimeUnit unit(experiment.grid.duration);
  std::vector<Plot> plots;
  for (const Comparison* own : shown) {
    const SensorLog& log = own->log;
    plots.push_back({log.name + ": computed against measured",
                     "",
                     log.name,
                     {curve_of("measured", log.times, to_vector(log.values), Style::dots, 4, unit),
                      curve_of("computed", log.times, own->computed, Style::line, 0, unit)}});
    plots.push_back({fmt::format("Residuals, with an rms of {:.3g}", own->rms()),
                     "time in " + unit.name,
                     "too high by",
                     {curve_of("", log.times, own->residuals(), Style::line, 1, unit)}});
    plots.back().height = low_height;
  }
  return html_section(
      escape_markup(fmt::format("Experiment {}, which {}", experiment.name.value,
                                experiment.is_check ? "checks the fit" : "was fitted")),
      plots);
}

}  // namespace

Description describe_fit(const FitProblem& problem, const Fit& fit, bool with_report) {
  Description description;
  describe_constants(problem, fit, description);
  warn_of_constants(problem, fit, description);
  describe_rivals(problem, fit, description);
  if (fit.lasting_share > 0) {
    description.sentences.push_back(fmt::format(
        "Of the residuals' variance, {:.0f}% lasts for about {}. The deviations allow for that "
        "correlation.",
        100 * fit.lasting_share, span_text(fit.noise_memory)));
  }
  const std::vector<Comparison> comparisons = comparisons_of(problem, fit);
  describe_errors(comparisons, description);
  for (const Experiment& experiment : problem.experiments) {
    if (with_report) description.html += section_of(experiment, comparisons);
  }
  return description;
}

}  // namespace orcon::output
