#include "model/simulation/newton_stepping.h"

#include <fmt/format.h>

namespace orcon::model {
namespace {

/// A piece is halved down to a ten-millionth of its step.
constexpr int deepest_halving = 24;
constexpr int most_halved_pieces = 1 << 18;
/// A piece that passes the end of a reaction of first or second order ends with under a third of
/// the rate that it has inside.
constexpr double least_kept_rate = 0.5;
/// A rate that still falls so fast in a piece of this depth jumps.
constexpr int deepest_for_overshoot = 16;

}  // namespace

NewtonTrajectory::NewtonTrajectory(FullModel& model, const TimeSamples& samples, Matrix controls,
                                   Vector start, const Matrix* guide, Accuracy accuracy)
    : model_(model),
      samples_(samples),
      controls_(std::move(controls)),
      guide_(guide),
      stage_(*model.varying(), model.varying()->is_free, accuracy) {
  const double time = samples.time(0);
  now_.state = std::move(start);
  bends_.fill(now_.trend = Vector::Zero(now_.state.size()));
  stage_.begin_at(now_.state, controls_.col(0), time);
  now_.stored = stage_.balance().stored();
  model.varying()->fix(now_.state, controls_.col(0), time);
  stage_.begin_at(now_.state, controls_.col(0), time);
  stage_.solver().read_meters(-stage_.balance().inflow(), now_.state);
  if (model.space().layout.quantities > 1) start_ = now_;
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
  stage_.forget_fault();
  Vector& bend = bends_.at(to_end ? 1 : 0);
  const double square = duration * duration;
  Vector state = expected + passed * now_.trend + square * bend;
  if (!stage_.solve(state, history, share * duration, time, controls)) {
    state = now_.state;
    if (!stage_.solve(state, history, share * duration, time, controls)) return false;
  }
  bend = (state - expected - passed * now_.trend) / square;
  now_.trend = (state - expected) / passed;
  now_.stored = stage_.balance().stored();
  now_.state = std::move(state);
  return true;
}

bool NewtonTrajectory::may_overshoot(const Piece& piece, const Vector& inner) const {
  // Smaller changes are lost among the errors of the stages.
  constexpr double clear_of_errors = 10;
  const StateLayout& layout = model_.space().layout;
  const Vector least = clear_of_errors * stage_.tolerance() * stage_.solver().sizes(now_.state);
  const Eigen::ArrayXd first = inner - piece_start_.state;
  const Eigen::ArrayXd second = now_.state - stage_history(piece_start_.state, inner, true);
  bool found = false;
  for (int quantity = 1; quantity < layout.quantities; ++quantity) {
    const auto rows = Eigen::seqN(quantity * layout.vertices, layout.vertices);
    Vector rise = Vector::Zero(layout.size());
    rise(rows).setOnes();
    // Where this is not positive, Newton's method has found a root that no short piece leads to.
    const Eigen::ArrayXd slopes = stage_.balance().stage_change(
        model_.varying()->extended_change(rise, Vector::Zero(layout.controls)),
        TimeSamples::inner_share * samples_.duration(piece));
    found = found || (first(rows).abs() > least[quantity] &&
                      (second(rows) / first(rows) < least_kept_rate || slopes(rows) <= 0))
                         .any();
  }
  return model_.space().team.any(found);
}

void NewtonTrajectory::go_through(int number, const Piece& part, bool must_halve, Flaw flaw,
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
  if (must_halve) {
    piece_start_ = now_;
  } else if (take_stage(part, false, controls_at(inner), {})) {
    const Vector inside = now_.state;
    if (take_stage(part, true, controls_at(1), {}) &&
        (flaw == Flaw::divergence || part.depth >= deepest_for_overshoot ||
         !may_overshoot(part, inside)))
      return depths.push_back(part.depth);
  }
  now_ = piece_start_;
  if (part.depth >= deepest_halving || length(depths) > most_halved_pieces + number) {
    const InputError divergence(
        model_.scenario().steps_place,
        fmt::format("the simulation does not converge at t = {:g}, even in steps of {:.2g} s, with "
                    "temperatures of a size up to {:.4g}",
                    samples_.grid().time(part.step + part.from), samples_.duration(part),
                    stage_.solver().sizes(now_.state)[0]),
        "Look for a source or a reaction that runs away there, or a formula that jumps.");
    throw Breakdown(stage_.fault_or(divergence), part.step + part.from);
  }
  for (const double from : {part.from, part.from + part.share() / 2})
    go_through(number, {part.step, part.depth + 1, from}, false, flaw, depths);
}

TimeSamples NewtonTrajectory::pieces_from(int first, int failed, Flaw flaw) {
  std::vector<int> depths = samples_.depths();
  depths.resize(first);
  for (int number = first; number < length(samples_.pieces()); ++number)
    go_through(number, samples_.pieces()[number], number == failed, flaw, depths);
  return TimeSamples(samples_.grid(), depths);
}

void NewtonTrajectory::advance() {
  ++sample_;
  const Vector guided =
      guide_ != nullptr ? Vector(guide_->col(sample_) - guide_->col(sample_ - 1)) : Vector();
  if (take_stage(samples_.piece_of(sample_), samples_.ends_piece(sample_), controls_.col(sample_),
                 guided))
    return;
  const int failed = (sample_ - 1) / 2;
  try {
    now_ = piece_start_;
    throw PiecesTooLong(pieces_from(failed, failed, Flaw::divergence));
  } catch (const Breakdown&) {
    if (!start_) throw;
  }
  // Past its end, a reaction like (1 - cure)^2 goes on without bound, though only later.
  now_ = *start_;
  bends_.fill(now_.trend);
  throw PiecesTooLong(pieces_from(0, failed, Flaw::overshoot_too));
}

}  // namespace orcon::model
