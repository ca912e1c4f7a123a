#include "output/charts.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace orcon {
namespace {

std::vector<double> row_of(const Matrix& matrix, int row) {
  return {matrix.row(row).begin(), matrix.row(row).end()};
}

/// Whether each control takes part, at a node, in a tight row that a choice cannot do without.
std::vector<bool> held_controls(const std::vector<const Rule*>& choices,
                                const std::vector<LinearRow>& rows, const Vector& controls,
                                const Vector& sizes) {
  // Each row's sign, with 0 for a tight one.
  const auto sign_of = [&](int row) {
    double tolerance = 0;
    for (const auto& [control, coefficient] : rows[row].coefficients)
      tolerance += 1e-5 * std::abs(coefficient) * sizes[control];
    const double value = rows[row](controls);
    return std::abs(value) <= tolerance ? 0 : std::copysign(1.0, value);
  };
  std::vector<bool> held(controls.size(), false);
  for (const Rule* choice : choices) {
    std::map<int, double> signs;
    for (const int row : choice->rows()) signs[row] = sign_of(row);
    for (int control = 0; control < length(held); ++control) {
      const auto moved = [&](int row) {
        return signs[row] == 0 && rows[row].coefficients.count(control) > 0 ? 1 : signs[row];
      };
      if (choice->shortfall(moved) > 0) held[control] = true;
    }
  }
  return held;
}

}  // namespace

std::vector<Plot> control_charts(const HeatSettings& settings, const GridConstraints& constraints,
                                 const Matrix& controls) {
  const TimeGrid& grid = settings.time;
  std::vector<double> times(grid.nodes());
  for (int node = 0; node < grid.nodes(); ++node) times[node] = grid.time(node);
  std::vector<Plot> plots;
  for (int k = 0; k < length(settings.controls); ++k) {
    const std::string& name = settings.controls[k].name;
    Plot& plot = plots.emplace_back(Plot{"Control " + name, "t", name});
    plot.curves.push_back({"computed", times, row_of(controls, k), Curve::Style::line, k % 5});
    if (!settings.desired_state)
      plot.curves.push_back(
          {"desired", times, row_of(settings.desired_controls, k), Curve::Style::dashed, 5});
    plot.band_label = "its branch of an or-constraint is active";
  }
  const std::vector<const Rule*> choices = settings.constraints.rule.choices();
  const Vector sizes = controls.cwiseAbs().rowwise().maxCoeff();
  for (int node = 0; node < grid.nodes(); ++node) {
    const std::vector<bool> held =
        held_controls(choices, constraints.at(node).stated, controls.col(node), sizes);
    for (int k = 0; k < length(plots); ++k) {
      if (!held[k]) continue;
      auto& bands = plots[k].bands;
      const double from = std::max(times[node] - grid.step() / 2, 0.0);
      if (bands.empty() || bands.back().second < from - grid.step() / 2)
        bands.emplace_back(from, from);
      bands.back().second = std::min(times[node] + grid.step() / 2, grid.end);
    }
  }
  return plots;
}

Plot plane_chart(const HeatSettings& settings, const Matrix& controls) {
  const std::string& u = settings.controls[0].name;
  const std::string& v = settings.controls[1].name;
  Plot plot{"Path in the " + u + "\u2013" + v + " plane", u, v};
  plot.curves.push_back(
      {"computed", row_of(controls, 0), row_of(controls, 1), Curve::Style::line, 0});
  if (!settings.desired_state) {
    plot.curves.push_back({"desired", row_of(settings.desired_controls, 0),
                           row_of(settings.desired_controls, 1), Curve::Style::dashed, 5});
  }
  return plot;
}

std::vector<Plot> relaxation_charts(const std::vector<RelaxationStep>& steps) {
  Curve objective{"", {}, {}, Curve::Style::line_with_dots, 0};
  Curve violation{"", {}, {}, Curve::Style::line_with_dots, 1};
  for (const RelaxationStep& step : steps) {
    if (!(step.t > 0 && step.t < infinity)) continue;
    objective.x.push_back(step.t);
    objective.y.push_back(step.objective);
    violation.y.push_back(step.or_violation);
  }
  if (objective.x.empty()) return {};
  violation.x = objective.x;
  const std::string axis = "relaxation parameter t, which falls from right to left";
  return {
      {"Objective of the relaxed problems", axis, "objective", {objective}, {}, "", true, false},
      {"Or-violation of the relaxed problems",
       axis,
       "or-violation",
       {violation},
       {},
       "",
       true,
       *std::max_element(violation.y.begin(), violation.y.end()) > 0}};
}

Plot proof_chart(const std::vector<ProofStep>& steps) {
  Curve best{"best value", {}, {}, Curve::Style::line_with_dots, 0};
  Curve bound{"lower bound", {}, {}, Curve::Style::line_with_dots, 1};
  for (const ProofStep& step : steps) {
    best.x.push_back(static_cast<double>(step.nodes));
    best.y.push_back(step.best);
    bound.y.push_back(step.lower_bound);
  }
  bound.x = best.x;
  return {"Course of the proof", "nodes", "objective", {best, bound}};
}

Plot profile_chart(const Profile& profile, const std::vector<Method>& methods) {
  Plot plot{"Performance profiles", "\u03C4", "share of starts within \u03C4 of the best"};
  plot.log_x = profile.tau.back() > 100;
  std::vector<double> tau = profile.tau;
  tau.insert(tau.begin(), 1);
  tau.push_back(std::max(tau.back(), 1.01));
  for (int k = 0; k < length(methods); ++k) {
    std::vector<double> shares{0};
    shares.insert(shares.end(), profile.shares.col(k).begin(), profile.shares.col(k).end());
    shares.push_back(shares.back());
    plot.curves.push_back(
        {to_string(methods[k]), tau, shares, Curve::Style::steps, static_cast<int>(methods[k])});
  }
  return plot;
}

}  // namespace orcon
