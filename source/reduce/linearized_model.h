#pragma once

#include "reduce/linearization.h"
#include "reduce/reduced_model.h"

namespace orcon::reduce {

/// The reduced model of a body that varies, about one schedule. Its response is the derivative, so
/// only differences of responses mean something. It refers to the scenario.
class LinearizedModel final : public ReducedModel {
 public:
  /// The objective also has half of `damping_cost`, with these weights for the controls.
  LinearizedModel(std::shared_ptr<const Linearization> linearization, const Scenario& scenario,
                  const Vector& damping = {});

  [[nodiscard]] Vector modes_at(int step, double share,
                                const Eigen::Ref<const Vector>& u) const override;
  [[nodiscard]] Vector in_step(int step, double share, const Vector& weights) const override {
    return map_at(step, share).transpose() * weights;
  }
  [[nodiscard]] const std::shared_ptr<const Linearization>& linearization() const { return about_; }

 private:
  /// The piece that has this instant, and the share of it that has passed.
  [[nodiscard]] std::pair<long, double> piece_at(int step, double share) const;
  /// Linear between the ends of the pieces.
  [[nodiscard]] Matrix map_at(int step, double share) const;

  std::shared_ptr<const Linearization> about_;
  const Scenario& scenario_;
  /// The position at which each piece ends.
  std::vector<double> ends_;
};

/// The integral over the scenario's own grid of each control's weight times its squared change, by
/// the nodes.
[[nodiscard]] double damping_cost(const Scenario& scenario, const Vector& weights,
                                  const Matrix& change);

}  // namespace orcon::reduce
