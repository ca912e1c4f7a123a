#include "model/simulation/newton_stepping.h"

#include <fmt/format.h>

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
/// A piece is halved down to a ten-millionth of its step.
constexpr int deepest_halving = 24;
constexpr int most_halved_pieces = 1 << 18;

}  // namespace

NewtonTrajectory::NewtonTrajectory(FullModel& model, const TimeSamples& samples, Matrix controls,
                                   const Matrix* guide)
    : model_(model),
      equation_(*model.varying()),
      samples_(samples),
      controls_(std::move(controls)),
      guide_(guide),
      balance_(equation_),
      solver_(balance_) {
  const double time = samples.time(0);
  const auto evaluate = [&] {
    if (try_state(now_.state, controls_.col(0), time) && !note_fault(false)) return;
    throw fault_.empty()
        ? InputError(model.scenario().body.mesh_file.place,
                     "a term of the equation is not finite at the start", not_finite_remedy)
        : InputError(fault_);
  };
  now_.state = model.space().initial_state;
  now_.trend = Vector::Zero(now_.state.size());
  evaluate();
  now_.stored = balance_.stored();
  equation_.fix(now_.state, controls_.col(0), time);
  evaluate();
  solver_.read_meters(-balance_.inflow(), now_.state);
}

bool NewtonTrajectory::note_fault(bool thorough) {
  const MpiTeam& team = model_.space().team;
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

bool NewtonTrajectory::try_state(const Vector& state, const Vector& controls, double time) {
  if (balance_.evaluate(state, controls, time)) return true;
  (void)note_fault(true);
  return false;
}

bool NewtonTrajectory::solve_stage(Vector& state, const Vector& history, double step, double time,
                                   const Vector& controls) {
  const MpiTeam& team = model_.space().team;
  const double tolerance = std::max(stage_share * model_.scenario().time_tolerance, 1e-13);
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

bool NewtonTrajectory::take_stage(const Piece& piece, bool to_end, const Vector& controls,
                                  const Vector& guided) {
  constexpr double share = TimeSamples::inner_share;
  const double duration = samples_.duration(piece);
  const double passed = duration * (to_end ? 1 - share : share);
  const double time = just_before(
      samples_.grid().time(piece.step + piece.from + piece.share() * (to_end ? 1 : share)));
  if (!to_end) piece_start_ = now_;
  const Vector history = stage_history(piece_start_.stored, now_.stored, to_end);
  const Vector expected = guided.size() > 0 ? Vector(now_.state + guided) : now_.state;
  fault_.clear();
  Vector state = expected + passed * now_.trend;
  if (!solve_stage(state, history, share * duration, time, controls)) {
    state = now_.state;
    if (!solve_stage(state, history, share * duration, time, controls)) return false;
  }
  now_ = {state, balance_.stored(), (state - expected) / passed};
  return true;
}

void NewtonTrajectory::go_through(int number, const Piece& part, bool must_halve,
                                  std::vector<int>& depths) {
  constexpr double inner = TimeSamples::inner_share;
  const Piece& whole = samples_.pieces()[number];
  const int last = samples_.last_sample(number);
  const auto controls_at = [&](double share) -> Vector {
    const double left = 1 - (part.from + share * part.share() - whole.from) / whole.share();
    return controls_.col(last) +
           left / (1 - inner) * (controls_.col(last - 1) - controls_.col(last));
  };
  model_.progress()("Halving substeps", number, length(samples_.pieces()));
  if (!must_halve && take_stage(part, false, controls_at(inner), {}) &&
      take_stage(part, true, controls_at(1), {}))
    return depths.push_back(part.depth);
  now_ = piece_start_;
  if (part.depth >= deepest_halving || length(depths) > most_halved_pieces + number) {
    const InputError divergence(
        model_.scenario().steps_place,
        fmt::format("the simulation does not converge at t = {:g}, even in steps of {:.2g} s, with "
                    "temperatures of a size up to {:.4g}",
                    samples_.grid().time(part.step + part.from), samples_.duration(part),
                    solver_.sizes(now_.state)[0]),
        "Look for a source or a reaction that runs away there, or a formula that jumps.");
    throw Breakdown(fault_.empty() ? divergence : InputError(fault_), part.step + part.from);
  }
  for (const double from : {part.from, part.from + part.share() / 2})
    go_through(number, {part.step, part.depth + 1, from}, false, depths);
}

void NewtonTrajectory::advance() {
  ++sample_;
  const Vector guided =
      guide_ != nullptr ? Vector(guide_->col(sample_) - guide_->col(sample_ - 1)) : Vector();
  if (take_stage(samples_.piece_of(sample_), samples_.ends_piece(sample_), controls_.col(sample_),
                 guided))
    return;
  const int failed = (sample_ - 1) / 2;
  std::vector<int> depths = samples_.depths();
  depths.resize(failed);
  for (int number = failed; number < length(samples_.pieces()); ++number)
    go_through(number, samples_.pieces()[number], number == failed, depths);
  throw PiecesTooLong(TimeSamples(samples_.grid(), depths));
}

}  // namespace orcon::model
