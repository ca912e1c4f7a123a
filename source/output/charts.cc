#include "output/charts.h"

#include <algorithm>
#include <cmath>

namespace orcon::output {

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
    plot.curves.push_back({to_string(methods[k]), tau, shares, Curve::Style::endless_steps,
                           static_cast<int>(methods[k])});
  }
  return plot;
}

}  // namespace orcon::output
