#pragma once

#include <array>

#include "model/simulation/newton_stage.h"
#include "model/simulation/time_stepping.h"

namespace orcon::model {

/// Ends a run through samples whose pieces are too long for Newton's method. It has some that are
/// not.
struct PiecesTooLong : std::exception {
  explicit PiecesTooLong(TimeSamples shorter) : samples(std::move(shorter)) {}

  TimeSamples samples;
};

/// Ends a run at a position, in steps, where no piece is short enough.
struct Breakdown : InputError {
  Breakdown(const InputError& error, double where) : InputError(error), position(where) {}

  double position;
};

/// A solution for a body that varies. It steps the stored heat by Alexander's method, so that no
/// peak of the heat capacity is stepped over, and solves each stage by Newton's method. It refers
/// to its arguments.
class NewtonTrajectory final : public Motion {
 public:
  /// The controls have a column for each sample. So has the `guide`, unless it is null: the states
  /// under similar controls.
  NewtonTrajectory(FullModel& model, const TimeSamples& samples, Matrix controls, Vector start,
                   const Matrix* guide = nullptr, Accuracy accuracy = Accuracy::exact);

  /// It may throw PiecesTooLong, or a Breakdown.
  void advance() override;
  [[nodiscard]] Vector state() const override { return now_.state; }
  /// At that state. The heat at the start is that before any control has fixed a temperature.
  [[nodiscard]] const Balance& balance() const { return stage_.balance(); }
  [[nodiscard]] const Vector& stored() const { return now_.stored; }

 private:
  using Piece = TimeSamples::Piece;

  struct Moment {
    Vector state;
    Vector stored;
    /// The state's change per second, beyond that of the guide.
    Vector trend;
  };

  /// Goes on to the inner sample of the piece that began at `piece_start_`, or from that to its
  /// end. `guided` is the guide's change, or empty.
  [[nodiscard]] bool take_stage(const Piece& piece, bool to_end, const Vector& controls,
                                const Vector& guided);

  /// Whether some reaction slows down so much in the piece just taken that it may have passed the
  /// value at which it ends. `inner` is the state at the inner sample.
  [[nodiscard]] bool may_overshoot(const Piece& piece, const Vector& inner) const;

  /// What a piece is halved for.
  enum class Flaw { divergence, overshoot_too };
  /// Goes through a part of the piece with this number, which it halves where it must, and appends
  /// the depths.
  void go_through(int number, const Piece& part, bool must_halve, Flaw flaw,
                  std::vector<int>& depths);
  /// Goes from the start of the piece `first` to the end, and returns the pieces taken. The piece
  /// `failed` is halved without a try.
  [[nodiscard]] TimeSamples pieces_from(int first, int failed, Flaw flaw);

  FullModel& model_;

  const TimeSamples& samples_;
  Matrix controls_;
  const Matrix* guide_;
  NewtonStage stage_;
  int sample_ = 0;
  Moment now_;
  Moment piece_start_;
  /// Only with reactions.
  std::optional<Moment> start_;
  /// What the trend missed in the last inner and last final stage, per square of the piece's
  /// duration.
  std::array<Vector, 2> bends_;
};

}  // namespace orcon::model
