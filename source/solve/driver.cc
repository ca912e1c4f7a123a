#include "solve/driver.h"

#include <cmath>
#include <stdexcept>

#include "core/feasibility.h"
#include "core/stopwatch.h"
#include "relaxation/continuation.h"
#include "relaxation/smooth_polish.h"
#include "search/convex_search.h"
#include "solve/diagnosis.h"
#include "solve/stationarity.h"

namespace orcon {
namespace {

constexpr const char* unbounded_message =
    "the objective is unbounded below on the feasible set; add bounds or constraints";

/// Estimates from a start far from the solution, or very near it, can be far off. So zero is
/// tried too, and the estimate that departs less from the user's units holds.
Units units_of(const Level& level, const Vector& start) {
  if (level.units) return *level.units;
  const Problem& problem = *level.problem;
  Units at_start = estimate_units(problem, start);
  const Vector zero = clamped(Vector::Zero(start.size()), problem.structure().variables);
  if (zero == start || !find_undefined_part(problem, zero).empty()) return at_start;
  const auto departure = [](const Units& units) {
    return units.variables.array().log().abs().sum();
  };
  Units at_zero = estimate_units(problem, zero);
  return departure(at_zero) < departure(at_start) ? at_zero : at_start;
}

class Driver {
 public:
  Driver(const Instance& instance, const Options& options, const Monitor& monitor, const Team& team,
         Effort effort)
      : instance_(instance),
        options_(options),
        monitor_(monitor),
        team_(team),
        effort_(effort),
        stop_([this] {
          return (monitor_.stop && monitor_.stop()) ||
                 (options_.time_limit < infinity && clock_.seconds() > options_.time_limit);
        }),
        ipopt_(options.ipopt_options, stop_) {}

  Result run(const Vector& visible_start) {
    const Problem& problem = instance_.problem();
    const Vector start = usable_start(instance_, visible_start);
    result_.x = start;
    if (has_contradictory_limits(problem.structure())) {
      return fail(Status::infeasible,
                  "the problem is infeasible: a lower limit exceeds its upper one");
    }
    if (const std::string part = find_undefined_part(problem, start); !part.empty()) {
      return fail(
          Status::failed,
          part + " is not finite (NaN or infinite) at the start; choose a start inside its domain");
    }

    const ScaledProblem scaled(problem, units_of(instance_.levels.back(), start));
    std::optional<ConvexSearch> convex;
    if (options_.polish || options_.prove_global) {
      convex = ConvexSearch::if_convex(scaled, instance_.levels.back());
    }
    if (options_.prove_global && !convex) {
      throw std::invalid_argument(
          "a proof needs a convex quadratic objective and linear constraints");
    }

    uses_coarse_levels_ = convex && effort_ == Effort::thorough &&
                          wants_coarse_levels(options_, visible_start) &&
                          instance_.levels.size() > 1;
    result_.x = uses_coarse_levels_ ? solve_coarse_levels() : relaxed(scaled, start, Pace::careful);
    if (options_.polish) polish(scaled, convex, start);
    return finish(scaled, convex);
  }

  Result resume(const Vector& visible_start, const Vector& x) {
    const Vector start = usable_start(instance_, visible_start);
    const ScaledProblem scaled(instance_.problem(), units_of(instance_.levels.back(), start));
    std::optional<ConvexSearch> convex;
    if (options_.prove_global) convex = ConvexSearch::if_convex(scaled, instance_.levels.back());
    result_.x = x;
    exact_ = options_.polish;
    return finish(scaled, convex);
  }

 private:
  Result finish(const ScaledProblem& problem, std::optional<ConvexSearch>& convex) {
    share_best_point(problem);
    if (options_.prove_global && convex && !unbounded_) {
      const Stopwatch proof;
      prove(problem, *convex);
      result_.prove_seconds = proof.seconds();
    }
    assess(problem);
    result_.optimize_seconds = clock_.seconds() - result_.prove_seconds;
    return result_;
  }

  void announce(const std::string& stage) const {
    if (monitor_.stage) monitor_.stage(stage);
  }

  Result fail(Status status, const std::string& message) {
    result_.status = status;
    result_.message = message;
    return result_;
  }

  Vector relaxed(const ScaledProblem& problem, const Vector& start, Pace pace) {
    announce("Relaxing with " + to_string(options_.method) + ": " + std::to_string(start.size()) +
             " variables, " + std::to_string(problem.structure().pairs.size()) + " pairs");
    const RelaxedPoint point = relax(
        problem, start, options_, ipopt_,
        [&](const RelaxationStep& step) {
          result_.iterations += step.iterations;
          result_.relaxation.push_back(step);
          if (monitor_.relaxation) monitor_.relaxation(step);
        },
        pace);
    outcome_ = point.outcome;
    return point.x;
  }

  /// Relaxes on the first level and polishes on each but the last, to which the point is lifted.
  Vector solve_coarse_levels() {
    Vector x;
    for (int index = 0; index + 1 < length(instance_.levels); ++index) {
      const Level& level = instance_.levels[index];
      const Vector zero = Vector::Zero(level.problem->structure().variable_count());
      const ScaledProblem scaled(*level.problem, units_of(level, zero));
      if (index == 0)
        x = relaxed(scaled, zero, level_to_search() > 0 ? Pace::brisk : Pace::careful);
      std::optional<ConvexSearch> convex = ConvexSearch::if_convex(scaled, level);
      if (convex && !stop_()) {
        announce("Polishing a coarse model with " + std::to_string(convex->pair_count()) +
                 " pairs");
        polish_convex(*convex, scaled.scaled(x), index);
        if (convex->found()) x = scaled.unscaled(convex->x());
      }
      x = instance_.levels[index + 1].lift(x);
    }
    return x;
  }

  /// The level on which the polish searches all branches: the finest small one, or else the first
  /// if that is not large. Finer levels only adjust its branch.
  [[nodiscard]] int level_to_search() const {
    const auto pairs = [&](int index) {
      return length(instance_.levels[index].problem->structure().pairs);
    };
    int chosen = pairs(0) <= 1500 ? 0 : -1;
    for (int index = 1; index < length(instance_.levels); ++index) {
      if (pairs(index) <= 130 && pairs(index) > pairs(index - 1)) chosen = index;
    }
    const int finest = length(instance_.levels) - 1;
    if (uses_coarse_levels_) return chosen;
    return pairs(finest) <= 600 ? finest : -1;
  }

  /// Tells whether the problem turned out to be infeasible.
  bool polish_convex(ConvexSearch& convex, const Vector& x, int level) {
    if (max_norm(x) < 1e12) convex.adopt_branch_of(x);
    const bool searches = effort_ == Effort::thorough && level == level_to_search();
    if (convex.found() && !searches) {
      convex.improve_locally(stop_);
      return false;
    }
    SearchSettings settings;
    settings.gap.relative = 1e-8;
    // With slacks no pair is fixed without a node of its own.
    settings.node_limit = convex.found() && !convex.has_slacks() ? 3000 : 20'000;
    settings.stop = stop_;

    const SearchState state = convex.improve_globally(settings, Team());
    if (state.lower_bound < convex.value() - 1e-7 * std::abs(convex.value()) - convex.noise()) {
      convex.improve_locally(stop_);
    }
    return state.lower_bound == infinity && !convex.found();
  }

  void polish(const ScaledProblem& problem, std::optional<ConvexSearch>& convex,
              const Vector& start) {
    announce("Polishing");
    const Vector x = problem.scaled(result_.x);
    if (convex) {
      infeasible_ = polish_convex(*convex, x, length(instance_.levels) - 1);
      take_point(problem, *convex);
      if (exact_ || infeasible_ || unbounded_) return;
    }
    std::optional<Vector> second_start;
    if (effort_ == Effort::thorough) second_start = problem.scaled(start);
    const PolishedPoint polished = polish_smooth(problem, x, second_start, ipopt_, stop_);
    unbounded_ = polished.unbounded;
    exact_ = polished.x.has_value();
    if (polished.x) result_.x = clamped(problem.unscaled(*polished.x), bounds());
  }

  void take_point(const ScaledProblem& problem, const ConvexSearch& convex) {
    unbounded_ = convex.unbounded();
    if (!convex.found()) return;
    exact_ = true;
    result_.x = clamped(problem.unscaled(convex.x()), bounds());
  }

  [[nodiscard]] const Bounds& bounds() const { return instance_.problem().structure().variables; }

  /// Ranks solve alike, unless a time limit or a signal caught them at different places.
  void share_best_point(const ScaledProblem& problem) {
    if (team_.size() == 1) return;
    const bool feasible = is_feasible(problem, result_.x, options_.tolerance);
    const std::vector<Team::Message> states = team_.all_gather(
        {unbounded_ ? -infinity : (feasible ? problem.original().objective(result_.x) : infinity),
         exact_ ? 1.0 : 0.0, infeasible_ ? 1.0 : 0.0, static_cast<double>(outcome_)});
    const auto best = std::min_element(states.begin(), states.end());
    const auto leader = static_cast<int>(best - states.begin());
    const Vector own = team_.rank() == leader ? result_.x : Vector();
    result_.x = to_vector(team_.all_gather({own.begin(), own.end()})[leader]);
    unbounded_ = (*best)[0] == -infinity;
    exact_ = (*best)[1] != 0;
    infeasible_ = (*best)[2] != 0;
    outcome_ = static_cast<NlpResult::Outcome>((*best)[3]);
  }

  void prove(const ScaledProblem& problem, ConvexSearch& convex) {
    announce("Proving");
    if (team_.size() > 1) convex.forget_branch();
    if (!convex.found() && max_norm(problem.scaled(result_.x)) < 1e12) {
      convex.adopt_branch_of(problem.scaled(result_.x));
    }

    const double unit = problem.units().objective;
    const double started = clock_.seconds();
    const auto record = [&](const SearchState& state, bool always) {
      const ProofStep step{state.nodes, unit * std::min(state.lower_bound, state.incumbent.value),
                           unit * state.incumbent.value, clock_.seconds() - started};
      // Steps lie ever further apart, so that their list stays short.
      if (!always && !result_.proof.empty() && step.seconds < 1.05 * result_.proof.back().seconds)
        return;
      result_.proof.push_back(step);
      if (monitor_.proof) monitor_.proof(step);
    };
    SearchSettings settings;
    // A margin for the rounding of the final solve.
    settings.gap.relative = 0.9 * options_.relative_gap;
    settings.stop = stop_;
    settings.report = [&](const SearchState& state) { record(state, false); };
    const SearchState state = convex.improve_globally(settings, team_);
    record(state, true);
    take_point(problem, convex);

    infeasible_ = state.lower_bound == infinity && !convex.found();
    const double bound = std::min(state.lower_bound, convex.value());
    if (std::isfinite(bound) && !unbounded_) result_.lower_bound = unit * bound;
    const Gap gap{options_.relative_gap, 2 * convex.noise()};
    proven_ = convex.found() && convex.value() - bound <= gap.at(convex.value());
    if (!proven_) result_.message = "the proof ended before the gap closed";
  }

  void assess(const ScaledProblem& problem) {
    const Problem& original = problem.original();
    const Vector rows = original.rows(result_.x);
    result_.objective = original.objective(result_.x);
    result_.or_violation = or_violation(original.structure(), rows);
    result_.constraint_violation = constraint_violation(original.structure(), result_.x, rows);
    const bool ran_away = outcome_ != NlpResult::Outcome::converged &&
                          max_norm(problem.scaled(result_.x)) > 1e12 && !exact_;
    if (unbounded_ || (!proven_ && keeps_falling(problem, result_.x, options_.tolerance, exact_))) {
      fail(Status::failed, unbounded_message);
    } else if (infeasible_) {
      fail(Status::infeasible, "the problem is infeasible: no branch has a feasible point");
    } else if (ran_away || !is_feasible(problem, result_.x, options_.tolerance)) {
      fail(Status::failed, explain(ran_away ? NlpResult::Outcome::diverged : outcome_));
    } else {
      const StationarityTolerances loose{2 * options_.tolerance, 10 * options_.tolerance};
      result_.stationarity = classify(problem, result_.x, exact_ ? StationarityTolerances{} : loose,
                                      instance_.levels.back().variables_per_stage);
      const bool stationary = result_.stationarity.kind != Stationarity::none;
      result_.status =
          proven_ ? Status::optimal : (stationary ? Status::stationary : Status::feasible);
      if (result_.lower_bound)
        result_.lower_bound = std::min(*result_.lower_bound, result_.objective);
    }
  }

  const Instance& instance_;
  const Options& options_;
  const Monitor& monitor_;
  const Team& team_;
  Effort effort_;
  Stopwatch clock_;
  std::function<bool()> stop_;
  NlpSolver ipopt_;

  Result result_;
  NlpResult::Outcome outcome_ = NlpResult::Outcome::stalled;
  bool uses_coarse_levels_ = false;
  /// Whether the point solves its branch to rounding.
  bool exact_ = false;
  bool unbounded_ = false;
  bool infeasible_ = false;
  bool proven_ = false;
};

}  // namespace

Result solve(const Instance& instance, const Vector& start, const Options& options,
             const Monitor& monitor, const Team& team, Effort effort) {
  return Driver(instance, options, monitor, team, effort).run(start);
}

Result conclude(const Instance& instance, const Vector& start, const Vector& x,
                const Options& options, const Monitor& monitor, const Team& team) {
  return Driver(instance, options, monitor, team, Effort::thorough).resume(start, x);
}

bool is_provable(const Level& level) {
  const Vector zero = Vector::Zero(level.problem->structure().variable_count());
  return level.problem->structure().quadratic &&
         ConvexSearch::if_convex(ScaledProblem(*level.problem, units_of(level, zero)), level);
}

}  // namespace orcon
