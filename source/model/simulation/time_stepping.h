#pragma once

#include "model/simulation/full_model.h"

namespace orcon::model {

/// A solution of the full model, sample by sample. All ranks use it together.
class Motion {
 public:
  virtual ~Motion() = default;

  virtual void advance() = 0;
  [[nodiscard]] virtual Vector state() const = 0;
};

/// A stage of Alexander's method is an implicit Euler step over the inner share of its piece. This
/// is where that starts, given the values at the piece's start and at the last sample.
template <typename Values>
[[nodiscard]] Values stage_history(const Values& at_start, const Values& last, bool ends_piece) {
  constexpr double share = TimeSamples::inner_share;
  return ends_piece ? Values(at_start + (1 - share) / share * (last - at_start)) : at_start;
}

/// A solution for a body that does not vary. It refers to the model and the samples.
///
/// Samples at the nodes are reached by Crank-Nicolson steps. With data, the first two of them are
/// four implicit Euler half-steps, which damp a rough start (Rannacher). Other samples are the
/// stages of Alexander's method, which is of second order, damps fast modes and needs one matrix.
class Trajectory final : public Motion {
 public:
  /// The response to controls from rest, with a column for each sample.
  [[nodiscard]] static Trajectory of_controls(FullModel& model, const TimeSamples& samples,
                                              Matrix controls) {
    return {model, samples, std::move(controls), false};
  }
  /// The response to the initial state and the data, and to any controls. Crank-Nicolson takes
  /// none.
  [[nodiscard]] static Trajectory of_data(FullModel& model, const TimeSamples& samples,
                                          Matrix controls = {}) {
    return {model, samples, std::move(controls), true};
  }

  void advance() override;
  [[nodiscard]] Vector state() const override;

 private:
  struct Forcing {
    Vector load;
    Vector fixed_values;
  };

  Trajectory(FullModel& model, const TimeSamples& samples, Matrix controls, bool has_data);

  /// Brings the data terms that vary to this time.
  const Forcing& data_at(double time);
  /// An implicit Euler step of length 1 / shift.
  [[nodiscard]] Vector step_from(const Vector& base, const Forcing& forcing, double shift);
  void take_node_step();
  void take_stage();

  FullModel& model_;
  const FiniteElementModel& space_;
  const TimeSamples& samples_;
  /// Empty if they are all zero.
  Matrix controls_;
  bool has_data_;
  int sample_ = 0;
  Forcing data_;
  /// The state without the controls' lifts, now and at the start of the piece.
  Vector inner_;
  Vector piece_start_;
};

/// Integrates the square of a state over time and the observed region. It refers to its arguments.
class ObservedNorm {
 public:
  ObservedNorm(const FiniteElementModel& model, const TimeSamples& samples)
      : model_(model), samples_(samples) {}

  /// Takes the next sample, and returns the observed mass matrix times it.
  const Vector& add(const Vector& state);
  /// All ranks call these together.
  [[nodiscard]] double integral() const { return model_.team.sum(integral_); }
  [[nodiscard]] double last_square() const { return model_.team.sum(last_square_); }

 private:
  const FiniteElementModel& model_;
  const TimeSamples& samples_;
  int sample_ = 0;
  Vector weighted_;
  double last_square_ = 0;
  double integral_ = 0;
};

}  // namespace orcon::model
