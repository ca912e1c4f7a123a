#include "mpoc/relaxation/continuation.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "mpoc/feasibility.h"
#include "mpoc/polish/penalty.h"
#include "mpoc/relaxation/reformulation.h"

namespace orcon::mpoc {
namespace {

class Continuation {
 public:
  Continuation(const ScaledProblem& problem, const Vector& start, const Options& options,
               NlpSolver& solver, const std::function<void(const RelaxationStep&)>& report,
               Pace pace)
      : scaled_(problem),
        options_(options),
        solver_(solver),
        report_(report),
        pace_(pace),
        automatic_(options.schedule == Schedule::automatic),
        x_(automatic_ ? problem.scaled(start) : start),
        lifted_(automatic_ && pace == Pace::careful ? std::make_optional<LiftedProblem>(problem, x_)
                                                    : std::nullopt),
        problem_(lifted_ ? *lifted_ : (automatic_ ? problem : problem.original())) {}

  RelaxedPoint run() {
    if (lifted_) x_ = lifted_->lifted(x_);
    if (options_.method == Method::direct_ks) {
      solve_directly();
    } else if (automatic_) {
      follow_automatic_schedule(pace_ == Pace::brisk ? 0.15 : 0.5);
    } else {
      follow_paper_schedule();
    }
    return {unscaled(), outcome_};
  }

 private:
  using Outcome = NlpResult::Outcome;

  [[nodiscard]] Vector unscaled() const {
    return automatic_ ? scaled_.unscaled(lifted_ ? lifted_->original_part(x_) : x_) : x_;
  }
  [[nodiscard]] bool feasible() const {
    return is_feasible(scaled_, unscaled(), options_.tolerance);
  }

  Iterate step(const Problem& smooth, const Iterate& start, double t, const NlpSettings& settings) {
    NlpResult result = solver_.solve(smooth, smooth.structure().variables, start, settings);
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
    const bool has_pairs = !problem_.structure().pairs.empty();
    NlpSettings unpaired{final_tolerance, 0, true};
    // Without its pairs a problem may run away, which is not worth following for long.
    constexpr int iterations_without_pairs = 200;
    if (has_pairs) unpaired.iteration_limit = iterations_without_pairs;
    step(problem_, Iterate(start), infinity, unpaired);
    if (outcome_ == Outcome::stopped) return;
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
  Pace pace_;
  bool automatic_;
  /// Of `problem_`.
  Vector x_;
  std::optional<LiftedProblem> lifted_;
  /// The paper's schedule works on the problem as it was stated.
  const Problem& problem_;
  Outcome outcome_ = Outcome::stalled;
};

}  // namespace

RelaxedPoint relax(const ScaledProblem& problem, const Vector& start, const Options& options,
                   NlpSolver& solver, const std::function<void(const RelaxationStep&)>& report,
                   Pace pace) {
  return Continuation(problem, start, options, solver, report, pace).run();
}

}  // namespace orcon::mpoc
