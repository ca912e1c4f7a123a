#include "relaxation/continuation.h"

#include <algorithm>
#include <cmath>

#include "core/feasibility.h"
#include "relaxation/reformulation.h"

namespace orcon {
namespace {

/// The least t at which the point is feasible for the relaxations.
double largest_product(const Problem& problem, const Vector& x) {
  const Vector positive = problem.rows(x).cwiseMax(0.0);
  double largest = 0;
  for (const auto& [first, second] : problem.structure().pairs) {
    largest = std::max(largest, positive[first] * positive[second]);
  }
  return largest;
}

class Continuation {
 public:
  Continuation(const ScaledProblem& problem, const Options& options, NlpSolver& solver,
               const std::function<void(const RelaxationStep&)>& report)
      : scaled_(problem),
        options_(options),
        solver_(solver),
        report_(report),
        automatic_(options.schedule == Schedule::automatic),
        problem_(automatic_ ? problem : problem.original()) {}

  RelaxedPoint run(const Vector& start, Pace pace) {
    x_ = automatic_ ? scaled_.scaled(start) : start;
    if (options_.method == Method::direct_ks) {
      solve_directly();
    } else if (automatic_) {
      follow_automatic_schedule(pace == Pace::brisk ? 0.15 : 0.5);
    } else {
      follow_paper_schedule();
    }
    return {unscaled(), outcome_};
  }

 private:
  using Outcome = NlpResult::Outcome;

  [[nodiscard]] Vector unscaled() const { return automatic_ ? scaled_.unscaled(x_) : x_; }
  [[nodiscard]] bool feasible() const {
    return is_feasible(scaled_, unscaled(), options_.tolerance);
  }

  Iterate step(const Problem& smooth, const Iterate& start, double t, const NlpSettings& settings) {
    NlpResult result = solver_.solve(smooth, smooth.structure().rows, start, settings);
    outcome_ = result.outcome;
    x_ = result.iterate.x.head(x_.size());
    const Problem& original = scaled_.original();
    report_({t, original.objective(unscaled()),
             or_violation(original.structure(), original.rows(unscaled())), result.iterations});
    return outcome_ == Outcome::converged ? result.iterate : Iterate(result.iterate.x);
  }

  void solve_directly() {
    const Reformulation smooth(problem_, Method::direct_ks, 0);
    step(smooth, Iterate(x_), 0, {1e-4, 0, false});
  }

  void follow_paper_schedule() {
    const double last = std::min(1e-8, options_.tolerance * options_.tolerance);
    Reformulation smooth(problem_, options_.method, 1);
    Vector x = smooth.extend(x_);
    for (int k = 1;; ++k) {
      const double t = std::pow(10.0, -2 * k);
      smooth.set_parameter(t);
      x = step(smooth, Iterate(x), t, {1e-6, 0, false}).x;
      if (outcome_ == Outcome::stopped || feasible() || t <= std::max(last, 1e-30) * 1.01) return;
    }
  }

  void follow_automatic_schedule(double factor) {
    constexpr double final_tolerance = 1e-8;
    const Vector start = x_;
    step(problem_, Iterate(start), infinity, {final_tolerance, 0, true});
    if (outcome_ == Outcome::stopped) return;
    const bool has_pairs = !problem_.structure().pairs.empty();
    if (!has_pairs || (outcome_ == Outcome::converged && feasible())) return;

    // Without its pairs the problem may be unbounded, or leave slack variables to drift.
    if (outcome_ != Outcome::converged) x_ = start;
    double first = largest_product(problem_, x_);
    if (outcome_ != Outcome::converged || !(first > 0)) first = std::max(first, 1.0);

    Reformulation smooth(problem_, options_.method, first);
    Iterate iterate(smooth.extend(x_));
    int failures = 0;
    for (double t = factor * first; t > 1e-26;) {
      // While t is large the branches are being decided, and no accuracy is needed.
      const double size = std::min(first, 1.0);

      const double tolerance =
          options_.polish ? std::clamp(0.1 * t, final_tolerance, 1e-2) : final_tolerance;
      smooth.set_parameter(t);
      const bool is_warm = iterate.lower_multipliers.size() > 0;
      iterate =
          step(smooth, iterate, t, {tolerance, std::max(tolerance / 10, 1e-9), true, 500, is_warm});
      if (outcome_ == Outcome::stopped || feasible()) return;
      if (outcome_ != Outcome::converged && ++failures == 4) return;
      if (outcome_ == Outcome::diverged) {
        x_ = start;
        iterate = Iterate(smooth.extend(start));
      }
      // A polish takes over once the violation is small beside what it was.
      if (options_.polish && t < 0.01 * size / (factor * factor)) return;
      t *= t > 1e3 ? 0.1 : (t > 0.005 * size ? factor : 0.03);
    }
  }

  const ScaledProblem& scaled_;
  const Options& options_;
  NlpSolver& solver_;
  const std::function<void(const RelaxationStep&)>& report_;
  bool automatic_;
  /// The paper's schedule works in the user's units.
  const Problem& problem_;
  Vector x_;
  Outcome outcome_ = Outcome::stalled;
};

}  // namespace

RelaxedPoint relax(const ScaledProblem& problem, const Vector& start, const Options& options,
                   NlpSolver& solver, const std::function<void(const RelaxationStep&)>& report,
                   Pace pace) {
  return Continuation(problem, options, solver, report).run(start, pace);
}

}  // namespace orcon
