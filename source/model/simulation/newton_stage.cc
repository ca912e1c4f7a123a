#include "model/simulation/newton_stage.h"

namespace orcon::model {
namespace {

/// A front of melting takes a few for each vertex that it passes.
constexpr int most_newton_steps = 30;
constexpr int most_backtracks = 5;
/// Line searches that may end without a gain. More mean that there is no root nearby.
constexpr int most_stalls = 3;
/// What a linear solve may leave, as a share of the residual: the least and the most.
constexpr double linear_share = 1e-3;
constexpr double rough_linear_share = 0.05;
/// Of a stage's error.
constexpr double linear_part = 0.3;
/// The error of a stage, as a share of Time/Tolerance and of each quantity's size. Those of all
/// stages must add up to less than a limit may be passed by.
constexpr double stage_share = 1e-5;
/// A thousand of these, all of one sign, would add up to Time/Tolerance. They are far less.
constexpr double stage_share_of_a_draft = 1e-3;
/// What rounding leaves in a formula with the absolute temperature, of a body that is at 0 C.
constexpr double kelvin_rounding = 1e-12;

}  // namespace

double NewtonStage::tolerance() const {
  const double share = accuracy_ == Accuracy::exact ? stage_share : stage_share_of_a_draft;
  return std::max(share * equation_.scenario().time_tolerance, 1e-13);
}

void NewtonStage::begin_at(const Vector& state, const Vector& controls, double time) {
  if (try_state(state, controls, time) && !note_fault(false)) return;
  throw fault_.empty()
      ? InputError(equation_.scenario().body.mesh_file.place,
                   "a term of the equation is not finite at the start", not_finite_remedy)
      : InputError(fault_);
}

bool NewtonStage::note_fault(bool thorough) {
  const MpiTeam& team = equation_.space().team;
  const std::optional<InputError> own = balance_.fault(thorough);
  if (team.sum(own ? 1 : 0) == 0) return false;
  try {
    team.together([&] {
      if (own) throw InputError(*own);
    });
  } catch (const InputError& error) {
    fault_ = error.what();
  }
  return true;
}

bool NewtonStage::try_state(const Vector& state, const Vector& controls, double time) {
  if (balance_.evaluate(state, controls, time)) return true;
  (void)note_fault(true);
  return false;
}

bool NewtonStage::solve(Vector& state, const Vector& history, double step, double time,
                        const Vector& controls) {
  const MpiTeam& team = equation_.space().team;
  const double tolerance = this->tolerance();
  // What the rows must gain.
  Vector residual;
  const auto renew_residual = [&] {
    residual = history + step * balance_.inflow() - balance_.stored();
  };
  equation_.fix(state, controls, time);
  if (!try_state(state, controls, time)) return false;
  renew_residual();
  const Vector weights = solver_.weights_for(state, residual, step);
  double norm = solver_.norm(residual, weights);
  // Of an error that has this size for each quantity.
  const auto norm_of_error = [&](const Vector& sizes) {
    const StateLayout& layout = equation_.layout();
    Vector rows = balance_.diagonal(step);
    for (int k = 0; k < layout.quantities; ++k)
      rows.segment(k * layout.vertices, layout.vertices) *= sizes[k];
    return solver_.norm(rows, weights);
  };
  // Kinks may raise the residual once on the way to the root.
  double earlier_norm = norm;
  for (int count = 0, stalls = 0; count < most_newton_steps && stalls <= most_stalls; ++count) {
    // A fault that bars the root is met by every step. Any other was a stray iterate's.
    forget_fault();
    Vector allowed = solver_.sizes(state);
    // A start that is nearly right needs no more than this. With reactions, the weights make each
    // quantity's size 1.
    const double needed = linear_part * tolerance * (allowed.size() > 1 ? 1 : allowed[0]) / norm;
    Vector change = solver_.solve(residual, weights, step,
                                  std::max(linear_share, std::min(rough_linear_share, needed)));
    const bool is_shortened = team.sum(balance_.stop_at_peaks(change) ? 1 : 0) > 0;
    const Vector moved = solver_.sizes(change);
    allowed = tolerance * allowed.cwiseMax(moved);
    allowed[0] = std::max(allowed[0], kelvin_rounding);
    const bool is_tiny = (moved.array() <= allowed.array()).all();
    const double bound = is_shortened || is_tiny ? infinity : std::max(norm, earlier_norm);
    earlier_norm = norm;
    int backtracks = 0;
    for (;; ++backtracks, change /= 2) {
      const bool is_valid = try_state(state + change, controls, time);
      renew_residual();
      norm = solver_.norm(residual, weights);
      if (is_valid && (norm < bound || backtracks == most_backtracks)) break;
      if (backtracks == most_backtracks) return false;
    }
    state += change;
    stalls += norm < bound ? 0 : 1;
    // The next change would fall as the residual has. A change that is no more than rounding may
    // also be that of a linear solve that has failed.
    const bool is_close = is_tiny ? norm <= earlier_norm / 2 || norm <= norm_of_error(allowed)
                                  : (moved.array() * norm <= allowed.array() * earlier_norm).all();
    if (is_shortened || backtracks > 0 || !is_close) continue;
    if (equation_.layout().heat_flows > 0) solver_.read_meters(residual / -step, state);
    return !note_fault(false);
  }
  return false;
}

}  // namespace orcon::model
