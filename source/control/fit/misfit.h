#pragma once

#include <deque>

#include "control/fit/least_squares.h"
#include "control/fit/replay.h"

namespace orcon::control {

/// The residuals of the fitted experiments, and then those of the unknowns that have a deviation.
/// Its variables are asinh(value / knee), which is a logarithm but can reach zero and pass it. All
/// ranks call each function together. It refers to the problem.
class Misfit {
 public:
  Misfit(const FitProblem& problem, const MpiTeam& team, const HeatMonitor& monitor);
  Misfit(const Misfit&) = delete;
  Misfit& operator=(const Misfit&) = delete;

  [[nodiscard]] std::deque<Replay>& replays() { return replays_; }
  [[nodiscard]] const std::deque<Replay>& replays() const { return replays_; }
  /// How many of the residuals are theirs.
  [[nodiscard]] int readings() const { return readings_; }

  [[nodiscard]] const Bounds& bounds() const { return bounds_; }
  [[nodiscard]] Vector start() const;
  /// One at a bound has exactly its value.
  [[nodiscard]] Vector values_at(const Vector& x) const;
  /// Their derivatives by the variables.
  [[nodiscard]] Vector rates_at(const Vector& x) const;
  /// That of each start, or for a start at 0 one that matters.
  [[nodiscard]] const Vector& sizes() const { return sizes_; }

  /// It throws where the model refuses the values.
  [[nodiscard]] Iterate at(const Vector& x);
  /// It refers to this misfit.
  [[nodiscard]] LeastSquares least_squares(double last_step);
  /// The first line of the last error that a step of those has met.
  [[nodiscard]] const std::string& refusal() const { return refusal_; }

 private:
  [[nodiscard]] Vector residuals_for(const Vector& values);
  [[nodiscard]] Matrix slopes_at(const Vector& x);
  [[nodiscard]] double size_of(int unknown);
  [[nodiscard]] Vector variables_of(const Vector& values) const;

  const std::vector<Unknown>& unknowns_;
  std::deque<Replay> replays_;
  int readings_ = 0;
  /// The unknowns that have a deviation, and one over it.
  std::vector<std::pair<int, double>> priors_;
  Bounds ranges_;
  Vector sizes_;
  Bounds bounds_;
  std::string refusal_;
};

}  // namespace orcon::control
