#include "model/simulation/newton_stage.h"

namespace orcon::model {
namespace {

/// A front of melting takes a few for each vertex that it passes.
constexpr int most_newton_steps = 30;
constexpr int most_backtracks = 5;
/// What a linear solve may leave, as a share of the residual.
constexpr double linear_share = 1e-3;
/// The error of a stage, as a share of Time/Tolerance and of each quantity's size. Those of all
/// stages must add up to less than a limit may be passed by.
constexpr double stage_share = 1e-5;
/// What rounding leaves in a formula with the absolute temperature, of a body that is at 0 C.
constexpr double kelvin_rounding = 1e-12;

}  // namespace

double NewtonStage::tolerance() const {
  return std::max(stage_share * equation_.scenario().time_tolerance, 1e-13);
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
  const auto lack = [&]() -> Vector {
    return balance_.stored() - history - step * balance_.inflow();
  };
  equation_.fix(state, controls, time);
  if (!try_state(state, controls, time)) return false;
  Vector residual = lack();
  const Vector weights = solver_.weights_for(state, residual, step);
  double norm = solver_.norm(residual.cwiseProduct(weights));
  // Of an error that has this size for each quantity.
  const auto as_residual = [&](const Eigen::ArrayXd& sizes) {
    const StateLayout& layout = equation_.layout();
    Vector weighted = balance_.diagonal(step).cwiseProduct(weights);
    for (int k = 0; k < layout.quantities; ++k)
      weighted.segment(k * layout.vertices, layout.vertices) *= sizes[k];
    return weighted;
  };
  // Kinks may raise the residual once on the way to the root.
  double earlier_norm = norm;
  for (int count = 0; count < most_newton_steps; ++count) {
    Vector change = solver_.solve(-residual, weights, step, linear_share);
    const bool is_shortened = team.sum(balance_.stop_at_peaks(change) ? 1 : 0) > 0;
    const Eigen::ArrayXd moved = solver_.sizes(change);
    Eigen::ArrayXd allowed = tolerance * solver_.sizes(state).array().max(moved);
    allowed[0] = std::max(allowed[0], kelvin_rounding);
    const bool is_tiny = (moved <= allowed).all();
    const double bound = is_shortened || is_tiny ? infinity : std::max(norm, earlier_norm);
    earlier_norm = norm;
    int backtracks = 0;
    for (;; ++backtracks, change /= 2) {
      const bool is_valid = try_state(state + change, controls, time);
      residual = lack();
      norm = solver_.norm(residual.cwiseProduct(weights));
      if (is_valid && (norm < bound || backtracks == most_backtracks)) break;
      if (backtracks == most_backtracks) return false;
    }
    state += change;
    // The next change would fall as the residual has. A change that is no more than rounding may
    // also be that of a linear solve that has failed.
    const bool is_close =
        is_tiny ? norm <= earlier_norm / 2 || norm <= solver_.norm(as_residual(allowed))
                : (moved * norm <= allowed * earlier_norm).all();
    if (is_shortened || backtracks > 0 || !is_close) continue;
    solver_.read_meters(residual / step, state);
    return !note_fault(false);
  }
  return false;
}

}  // namespace orcon::model
