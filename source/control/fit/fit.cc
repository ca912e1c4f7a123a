#include "control/fit/fit.h"

#include <fmt/format.h>

#include <Eigen/LU>

#include "control/fit/assessment.h"
#include "control/fit/directions.h"
#include "text/words.h"

namespace orcon::control {
namespace {

/// Rough steps are good to about a percent. The square of the exact last step is far below any
/// tolerance, even where a constant stands in an exponent.
constexpr double last_rough_step = 1e-2;
constexpr double last_exact_step = 3e-4;
/// A start that is off by a factor of five was a poor guess, and may lie in another valley.
constexpr double far_from_start = 1.6;
/// A constant that has moved a hundredfold has likely run off to where it no longer matters.
constexpr double run_off = 2 * M_LN10;
/// Variables that differ by less belong to the same minimum, and need the same substeps.
constexpr double same_valley = 0.2;
/// Objectives that differ by fewer variances are within two deviations of each other.
constexpr double equally_good = 2;
constexpr int most_resolutions = 4;

/// It refers to its arguments.
class Fitter {
 public:
  Fitter(const FitProblem& problem, const MpiTeam& team, const HeatMonitor& monitor)
      : problem_(problem),
        monitor_(monitor),
        misfit_(problem, team, monitor),
        best_(misfit_.at(misfit_.start())) {
    show("start", best_);
  }

  void descend_roughly(double effort) {
    ending_ = descend(last_rough_step);
    const Vector moved = (best_.x - misfit_.start()).cwiseAbs();
    const bool is_doubtful = max_norm(moved) > far_from_start;
    if (max_norm(moved) > run_off)
      try_start((moved.array() > run_off).select(misfit_.start(), best_.x));
    if (!is_doubtful && effort <= 1) return;
    // Other minima lie along the valleys of this one.
    const Vector centre = best_.x;
    const Matrix valleys = Directions(curvature_at(best_)).determined();
    for (int k = 0; k < std::min<double>(2 * effort, 2 * static_cast<double>(valleys.cols())); ++k)
      try_start(centre + (k % 2 == 0 ? M_LN10 : -M_LN10) * valleys.col(k / 2) /
                             max_norm(valleys.col(k / 2)));
  }

  void descend_exactly() {
    for (int round = 0; round < most_resolutions; ++round) {
      const Vector from = best_.x;
      for (Replay& replay : misfit_.replays()) replay.resolve_time(misfit_.values_at(from));
      best_.residuals = misfit_.at(from).residuals;
      show("all rows", best_);
      ending_ = descend(last_exact_step);
      if (max_norm(best_.x - from) < same_valley) break;
    }
    if (ending_ == Ending::refused)
      monitor_.warning(misfit_.refusal() +
                       ", so the fit ended there and may not be the best; give the unknowns a "
                       "Lower and an Upper that keep it valid");
    if (ending_ == Ending::out_of_steps)
      monitor_.warning(
          "the fit has not settled; start it again from these values, or give the "
          "unknowns that keep moving a Deviation");
    for (const Replay& replay : misfit_.replays()) warn_of_time(replay);
  }

  [[nodiscard]] Fit result() const {
    Fit fit = assess(problem_, misfit_, best_);
    fit.steps = steps_;
    for (const Vector& rival : rivals_) fit.rivals.push_back(misfit_.values_at(rival));
    return fit;
  }

  [[nodiscard]] Vector check(const Experiment& experiment, const MpiTeam& team) const {
    const Vector values = misfit_.values_at(best_.x);
    Replay replay(experiment, values, team, monitor_);
    replay.resolve_time(values);
    warn_of_time(replay);
    return replay.computed(values);
  }

 private:
  [[nodiscard]] static Matrix curvature_at(const Iterate& iterate) {
    return iterate.slopes.transpose() * iterate.slopes;
  }

  void show(const std::string& stage, const Iterate& iterate) const {
    constexpr int most_shown = 4;
    const Vector values = misfit_.values_at(iterate.x);
    std::string text = fmt::format("  {:<13} objective {:<12.6g}", stage, iterate.objective());
    for (int k = 0; k < std::min(length(values), most_shown); ++k)
      text += fmt::format(" {} {:<11.5g}", problem_.unknowns[k].name.value, values[k]);
    monitor_.stage("  " + trimmed(text));
  }

  void warn_of_time(const Replay& replay) const {
    if (replay.is_resolved()) return;
    const Text& name = replay.experiment().name;
    monitor_.warning(name.place.text() + ": the time steps of the experiment " +
                     in_quotes(name.value) + " have not converged to Time/Tolerance");
  }

  Ending descend(double last_step) {
    LeastSquares squares = misfit_.least_squares(last_step);
    squares.on_step = [&](const Iterate& iterate) {
      show(fmt::format("step {}", ++steps_), iterate);
      return true;
    };
    return minimize(squares, best_);
  }

  /// The logarithm of the volume of the values that fit about as well, if they are all determined.
  [[nodiscard]] std::optional<double> width_of(const Iterate& iterate) const {
    const Directions directions(curvature_at(iterate));
    if (!directions.are_all_determined() ||
        directions.inverse().diagonal().maxCoeff() * iterate.variance() > same_valley * same_valley)
      return std::nullopt;
    return misfit_.rates_at(iterate.x).array().log().sum() +
           std::log(std::abs(directions.determined().determinant()));
  }

  void try_start(const Vector& start) {
    const auto is_new = [&](const Iterate& own) {
      const auto is_near = [&](const Vector& x) { return max_norm(own.x - x) < same_valley; };
      return !is_near(best_.x) && std::none_of(rivals_.begin(), rivals_.end(), is_near);
    };
    LeastSquares squares = misfit_.least_squares(last_rough_step);
    squares.on_step = is_new;
    Iterate other{clamped(start, misfit_.bounds()), {}};
    const std::optional<Vector> residuals =
        is_new(other) ? squares.residuals(other.x) : std::nullopt;
    if (!residuals) return;
    other.residuals = *residuals;
    minimize(squares, other);
    if (!is_new(other)) return;
    show("other start", other);
    const double lead = best_.objective() - other.objective();
    const double margin = equally_good * best_.variance();
    if (lead > margin) {
      best_ = std::move(other);
      return rivals_.clear();
    }
    const std::optional<double> own_width = width_of(best_);
    const std::optional<double> other_width = width_of(other);
    if (lead < -margin || !own_width || !other_width) return;
    // Of two that are equally good, a fair guess picks one. Without that the wider is likelier.
    const auto is_guessed = [&](const Iterate& own) {
      return max_norm(own.x - misfit_.start()) <= far_from_start;
    };
    if (std::pair(is_guessed(other), *other_width) > std::pair(is_guessed(best_), *own_width))
      std::swap(best_, other);
    rivals_.push_back(other.x);
  }

  const FitProblem& problem_;
  const HeatMonitor& monitor_;
  Misfit misfit_;
  Iterate best_;
  std::vector<Vector> rivals_;
  Ending ending_ = Ending::settled;
  int steps_ = 0;
};

}  // namespace

Fit fit_constants(const FitProblem& problem, double effort, const MpiTeam& team,
                  const HeatMonitor& monitor, const std::function<void()>& on_start) {
  Fitter fitter(problem, team, monitor);
  on_start();
  std::optional<Fit> fit;
  try {
    fitter.descend_roughly(effort);
    fitter.descend_exactly();
    fit = fitter.result();
    for (int k = 0; k < length(problem.experiments); ++k) {
      const Experiment& experiment = problem.experiments[k];
      try {
        if (experiment.is_check) fit->computed[k] = fitter.check(experiment, team);
      } catch (const InputError& error) {
        monitor.warning(error.without_remedy() + ", so the experiment " +
                        in_quotes(experiment.name.value) + " has checked nothing");
      }
    }
  } catch (const Interrupted&) {
    if (!fit) fit = fitter.result();
    fit->is_cut_short = true;
  }
  return *fit;
}

}  // namespace orcon::control
