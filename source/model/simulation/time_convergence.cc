// Halves the substeps of a simulation until it stops changing.

#include <cmath>

#include "model/simulation/changes.h"
#include "model/time/substeps.h"

namespace orcon::model {
namespace {

/// Sensors that change by less than this share of their ranges have about the same errors. In a
/// nonlinear body a few degrees can start a reaction.
constexpr double similar_share = 0.1;
constexpr double similar_share_if_nonlinear = 0.01;
/// A peak that is still hidden among so many pieces of a step is a jump.
constexpr long most_pieces_for_peaks = 64;
/// A halving is idle unless it cuts the least change so far to this share. A front that passes the
/// vertices one by one may spoil one or two.
constexpr double useful_fall = 0.75;
constexpr int most_idle_halvings = 3;
/// Each costs a whole run. A peak that still changes after so many is unbounded.
constexpr int most_halvings_for_peaks = 12;

/// What Newton's method leaves in a draft, with a margin, as a share of Time/Tolerance.
constexpr double errors_of_a_draft = 0.03;

/// Removes the peaks that have changed too much, and returns for each step the share of it that
/// leads up to them.
Vector take_open_peaks(Changes& changes, double tolerance, int steps) {
  Vector shares = Vector::Zero(steps);
  for (auto& [change, position] : changes.peaks) {
    if (change <= tolerance) continue;
    const int step = static_cast<int>(std::ceil(position)) - 1;
    shares[step] = std::max(shares[step], position - step);
    change = 0;
  }
  return shares;
}

/// The runs of one schedule through ever shorter pieces. It refers to its arguments.
class Refinement {
 public:
  Refinement(FullModel& model, const Matrix& schedule, const TimeSamples& first, const Watch& watch)
      : model_(model), schedule_(schedule), first_(first), watch_(watch) {}

  Simulation run() {
    // Other durations move the jumps of the data out of the short pieces.
    const Simulation* earlier = watch_.earlier;
    const bool fits = earlier != nullptr && (!scenario_.has_free_durations() ||
                                             earlier->halving.coarser_samples.refines(first_));
    if (fits) run_like(*earlier);
    // In a series of runs, a check of the substeps at hand is cheaper than a new start.
    if (!fits || !is_similar_to(*earlier)) measure_changes(fits && watch_.guide != nullptr);
    halve_while_needed();
    if (watch_.accuracy == Accuracy::draft &&
        team_.any(tolerated_ < errors_of_a_draft * scenario_.time_tolerance))
      repeat_exactly();
    return std::move(result_);
  }

 private:
  [[nodiscard]] double allowed() const { return std::max(scenario_.time_tolerance, tolerated_); }

  /// Returns the result before.
  Simulation run_through(const TimeSamples& samples) {
    Simulation before =
        std::exchange(result_, simulate_through(model_, schedule_, samples, watch_));
    if (watch_.tolerated_change) tolerated_ = watch_.tolerated_change(result_);
    return before;
  }

  void run_like(const Simulation& earlier) {
    run_through(earlier.samples);
    const Halving& known = earlier.halving;
    result_.halving = {known.objective_change, known.temperature_change,
                       TimeSamples(first_.grid(), known.coarser_samples.depths())};
  }

  [[nodiscard]] bool is_similar_to(const Simulation& earlier) const {
    const bool may_be_result = watch_.tolerated_change && tolerated_ == 0;
    return !team_.any((earlier.halving.is_rough && earlier.halving.largest_change() > allowed()) ||
                      Changes(result_, earlier, scenario_.sensors).temperature() >
                          (may_be_result ? similar_share_if_nonlinear : similar_share));
  }

  /// Of the result at hand, or else of a first one.
  void measure_changes(bool of_result) {
    Watch check;
    check.accuracy = Accuracy::draft;
    const Simulation coarser = simulate_through(
        model_, schedule_, of_result ? result_.halving.coarser_samples : first_, check);
    if (!of_result) run_through(coarser.samples.halved());
    compare_with(coarser, coarser.samples, {});
  }

  /// The changes are at least the `known` ones.
  void compare_with(const Simulation& coarser, const TimeSamples& before_halving,
                    const Changes& known) {
    Changes own(result_, coarser, scenario_.sensors);
    own.objective = std::max(own.objective, known.objective);
    own.at_nodes = std::max(own.at_nodes, known.temperature());
    result_.halving = {own.objective, own.temperature(), before_halving,
                       !team_.any(own.largest() > scenario_.time_tolerance)};
    changes_ = std::move(own);
    has_own_changes_ = true;
  }

  /// As `take_open_peaks`, for all ranks and with the steps that may hide a peak from a limit.
  Vector shares_with_peaks(bool halves_all) {
    Vector shares = take_open_peaks(changes_, allowed(), first_.grid().steps);
    if (!halves_all && tolerated_ <= scenario_.time_tolerance && watch_.coarse_steps &&
        length(result_.samples.pieces()) < most_pieces_for_peaks * length(first_.pieces()))
      shares(watch_.coarse_steps(result_.history)).setOnes();
    return team_.max(shares);
  }

  void halve_while_needed() {
    double least_change = has_own_changes_ ? changes_.largest() : infinity;
    for (int idle = 0, for_peaks = 0; idle < most_idle_halvings && can_halve(result_.samples);) {
      const bool halves_all =
          team_.any(std::max(changes_.objective, changes_.at_nodes) > allowed());
      // A peak needs far shorter pieces than the rest does.
      const Vector shares = shares_with_peaks(halves_all);
      const bool will_do = !halves_all && shares.isZero(0);
      Halving& last = result_.halving;
      last.is_rough = will_do && changes_.largest() > scenario_.time_tolerance;
      if (will_do || (!halves_all && ++for_peaks > most_halvings_for_peaks)) return;
      if (!has_own_changes_) {
        changes_.objective = last.objective_change;
        changes_.at_nodes = last.temperature_change;
      }
      const TimeSamples before_halving =
          halves_all ? result_.samples : last.coarser_samples.halved_before(shares);
      compare_with(run_through(before_halving.halved()), before_halving,
                   halves_all ? Changes() : changes_);
      const bool is_idle = model_.varying() != nullptr && !result_.halving.has_converged &&
                           team_.any(changes_.largest() >= useful_fall * least_change);
      idle = is_idle ? idle + 1 : 0;
      least_change = std::min(least_change, changes_.largest());
    }
  }

  void repeat_exactly() {
    Watch exact = watch_;
    exact.accuracy = Accuracy::exact;
    Simulation run = simulate_through(model_, schedule_, result_.samples, exact);
    run.halving = result_.halving;
    result_ = std::move(run);
  }

  FullModel& model_;
  const Matrix& schedule_;
  const TimeSamples& first_;
  const Watch& watch_;
  const Scenario& scenario_ = model_.scenario();
  const MpiTeam& team_ = model_.space().team;

  Simulation result_;
  /// What the watch tolerates in it.
  double tolerated_ = 0;
  /// Zero while the result only has those of a similar run.
  Changes changes_;
  bool has_own_changes_ = false;
};

}  // namespace

Simulation simulate_schedule(FullModel& model, const Matrix& schedule, Scheme scheme,
                             const Watch& watch) {
  if (watch.samples != nullptr) return simulate_through(model, schedule, *watch.samples, watch);
  const TimeSamples first = model.samples(scheme, schedule);
  return first.are_nodes() ? simulate_through(model, schedule, first, watch)
                           : Refinement(model, schedule, first, watch).run();
}

}  // namespace orcon::model
