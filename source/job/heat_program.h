#pragma once

#include <memory>
#include <optional>

#include "job/subject.h"
#include "ocp/separator.h"

namespace orcon {

/// The problem that the solvers get for a heat problem, and the ways in which it is made more true.
/// All ranks call each function that is not const together. It refers to its arguments.
class HeatProgram {
 public:
  /// Reduces the model.
  HeatProgram(const RunContext& context, const HeatSettings& settings, HeatControl& heat,
              std::shared_ptr<const GridConstraints> constraints);

  /// The reference lasts.
  [[nodiscard]] const Instance& instance() const { return instance_; }
  [[nodiscard]] const ControlProgram& program() const { return program_; }
  [[nodiscard]] const Projection& projection() const { return projection_; }
  [[nodiscard]] Matrix controls_of(const Result& result) const;
  /// What the sensors with limits read by the reduced model, under the last controls to `tighten`.
  [[nodiscard]] const SensorHistory& prediction() const { return prediction_; }

  // Those that return a bool tell whether the instance has changed.

  /// Ends the use of a rough model.
  void fit_to(const Matrix& controls);
  /// For a model that was fitted to these controls, and that the full one disagrees with.
  bool fit_closer(const Matrix& controls);
  /// Adds the cuts that these controls break.
  bool tighten(const Matrix& controls);
  /// To be called after each simulation.
  void note_simulation(const Matrix& controls);
  /// Makes the rows with sensors exact for the controls that were simulated last.
  void correct(const Matrix& controls, bool with_more_modes);
  /// Makes those rows true to the tolerance for all controls, as a verdict needs.
  bool sharpen();
  /// Turns the hard limits on sensors into stiff penalties, or back.
  bool soften(bool is_soft);

 private:
  [[nodiscard]] Projection with_settled_substeps();
  void adopt(Projection projection);
  /// For the model, the cuts and the offsets at hand.
  void rebuild();
  bool refit(const Matrix& controls, int least_size);

  const RunContext& context_;
  const HeatSettings& settings_;
  HeatControl& heat_;
  Projection projection_;
  ControlProgram program_;
  Instance instance_;
  std::optional<LimitKeeper> keeper_;
  SensorHistory prediction_;
  double fitted_tolerance_;
  /// Whether the model was chosen for some controls, and so can be chosen better.
  bool is_fitted_ = false;
  int tightenings_ = 0;
  bool is_sharp_ = false;
  bool is_soft_ = false;
};

}  // namespace orcon
