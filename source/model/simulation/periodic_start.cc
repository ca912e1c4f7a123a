#include "model/simulation/periodic_start.h"

#include <fmt/format.h>

#include "model/simulation/newton_stepping.h"

namespace orcon::model {
namespace {

/// Anderson's acceleration of a fixed-point iteration, which for a linear one is GMRES. It takes
/// about as many cycles as there are modes that outlast one. It refers to the team.
class Acceleration {
 public:
  explicit Acceleration(const MpiTeam& team) : team_(team) {}

  [[nodiscard]] bool has_learnt() const { return !known_.empty(); }
  void forget() {
    known_.clear();
    last_ = {};
  }

  /// The next start, after a cycle that has led to `end`, by this change.
  [[nodiscard]] Vector next(const Vector& change, const Vector& end) {
    // In a nonlinear body, older differences mislead.
    constexpr std::size_t most_differences = 40;
    if (known_.size() >= most_differences) known_.clear();
    if (last_.change.size() > 0) learn({change - last_.change, end - last_.end});
    last_ = {change, end};
    Cycle rest = last_;
    remove_known(rest);
    return rest.end;
  }

 private:
  struct Cycle {
    Vector change;
    Vector end;
  };

  [[nodiscard]] double norm(const Vector& x) const { return std::sqrt(team_.sum(x.squaredNorm())); }

  void remove_known(Cycle& cycle) const {
    for (const auto& [change, end] : known_) {
      const double share = team_.sum(cycle.change.dot(change));
      cycle.change -= share * change;
      cycle.end -= share * end;
    }
  }

  void learn(const Cycle& difference) {
    // A smaller remainder is the error of the cycles, or shows that the earlier slopes are stale.
    constexpr double least_share = 1e-5;
    Cycle rest = difference;
    remove_known(rest);
    if (!(norm(rest.change) > least_share * norm(difference.change))) {
      known_.clear();
      rest = difference;
    }
    if (const double size = norm(rest.change); size > 0)
      known_.push_back({rest.change / size, rest.end / size});
  }

  const MpiTeam& team_;
  Cycle last_;
  /// Differences between cycles, whose changes are orthonormal.
  std::vector<Cycle> known_;
};

}  // namespace

Vector repeating_state(const FullModel& model, Vector state, double tolerance,
                       const std::function<Vector(const Vector&)>& after_cycle) {
  constexpr int most_cycles = 200;
  // A slow mode is this much further from its end than one cycle moves it, before that counts.
  constexpr double slowness = 30;
  const MpiTeam& team = model.space().team;
  const int count = model.space().layout.vertices;
  const auto size_of = [&](const Vector& values) {
    return team.max(Matrix::Constant(1, 1, max_norm(values)))(0);
  };
  Acceleration acceleration(team);
  Vector end;
  double drift = 0;
  for (int cycle = 0; cycle < most_cycles; ++cycle) {
    try {
      end = after_cycle(state).head(count);
    } catch (const InputError&) {
      // A start that was only guessed may be one that the body cannot have.
      if (!acceleration.has_learnt()) throw;
      acceleration.forget();
      state.head(count) = end;
      continue;
    }
    const Vector change = end - state.head(count);
    const Vector next = acceleration.next(change, end);
    const double allowed = tolerance * size_of(end);
    const double leap = size_of(next - state.head(count));
    drift = size_of(change);
    state.head(count) = next;
    if (drift <= allowed / (cycle == 0 ? slowness : 1) && leap <= slowness * allowed) return state;
  }
  throw InputError(
      model.scenario().initial_state_place,
      fmt::format("no periodic state was found: after {} cycles, one still changes a temperature "
                  "by {:.3g}",
                  most_cycles, drift),
      "Look for heat that closed valves let nowhere out, or for a source that runs away.");
}

Vector start_under(FullModel& model, const TimeSamples& samples, const Matrix& controls) {
  // Of Time/Tolerance. Limits must hold far more closely than that, and Newton's method leaves
  // a tenth of this in each stage.
  constexpr double share = 1e-4;
  const Scenario& scenario = model.scenario();
  if (!scenario.is_periodic()) return model.space().initial_state;
  const auto after_cycle = [&](const Vector& start) {
    NewtonTrajectory cycle(model, samples, controls, start);
    for (int sample = 1; sample < samples.count(); ++sample) {
      cycle.advance();
      model.progress()("Seeking the periodic state", sample, samples.count() - 1);
    }
    return cycle.state();
  };
  return model.cycle_start = repeating_state(
             model, model.cycle_start.size() > 0 ? model.cycle_start : model.space().initial_state,
             std::max(share * scenario.time_tolerance, 1e-11), after_cycle);
}

}  // namespace orcon::model
