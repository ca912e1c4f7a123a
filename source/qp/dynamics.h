#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "qp/lapack.h"

namespace orcon::qp {

/// How controls w[0], w[1], ... drive a state z, and what that costs. Step k gives
///
///     z[k+1] = A[k] z[k] + gain (w[k], w[k+1]),
///
/// and costs u' cost u / 2 for u = (z[k], w[k], w[k+1]). Only the functions of this class know what
/// A is like.
class Dynamics {
 public:
  struct Step {
    Matrix gain;
    Matrix cost;
  };

  virtual ~Dynamics() = default;

  [[nodiscard]] int states() const { return static_cast<int>(steps_[0].gain.rows()); }
  [[nodiscard]] int controls() const { return static_cast<int>(steps_[0].gain.cols()) / 2; }
  [[nodiscard]] const Step& step(int k) const { return steps_[std::min(k, length(steps_) - 1)]; }
  /// The last of them stands for all later ones.
  [[nodiscard]] const std::vector<Step>& steps() const { return steps_; }
  /// The same A, with each gain and cost changed alike.
  [[nodiscard]] std::shared_ptr<const Dynamics> changed(
      const std::function<void(Step&)>& change) const;
  /// The same with more on the diagonal of the first step's cost, for its w[0].
  [[nodiscard]] std::shared_ptr<const Dynamics> with_first_cost(const Vector& weights) const;
  /// Adds to each column of `sums` a matrix of its step times that column of `columns`. The first
  /// column belongs to step `first`.
  void add_products(Matrix Step::*matrix, lapack::Transposed transposed, int first,
                    const lapack::In& columns, lapack::Out sums) const;

  /// z <- A[k] z
  virtual void forward(int k, lapack::Out z) const = 0;
  /// z <- A[k]' z
  virtual void backward(int k, lapack::Out z) const = 0;
  /// form <- A[k]' form A[k], as a Riccati step needs it.
  virtual void carry_back(int k, lapack::Out form) const = 0;
  /// The multiplications that `forward` takes for a column.
  [[nodiscard]] virtual double work() const = 0;

  // A form may know a quicker way to these two.

  /// Without controls: the sum over the steps from `first` to before `last` of the form that `cost`
  /// gives for each, and of `end` after them, as a form in the first state.
  [[nodiscard]] virtual Matrix free_cost(int first, int last,
                                         const std::function<Matrix(const Step&)>& cost,
                                         Matrix end) const;
  /// The u of the last of so many steps, with a column for a unit of each control at each stage.
  [[nodiscard]] virtual Matrix last_responses(int steps) const;

 protected:
  explicit Dynamics(std::vector<Step> steps) : steps_(std::move(steps)) {}

 private:
  [[nodiscard]] virtual std::shared_ptr<Dynamics> copy() const = 0;

  std::vector<Step> steps_;
};

/// Modes that each decay on their own, and alike in every step.
[[nodiscard]] std::shared_ptr<const Dynamics> diagonal_dynamics(Vector decay, Dynamics::Step step);

/// With any A for each step.
[[nodiscard]] std::shared_ptr<const Dynamics> dense_dynamics(std::vector<Matrix> transitions,
                                                             std::vector<Dynamics::Step> steps);

/// Cuts off what has decayed far beyond any use, since subnormal numbers are slow.
void drop_negligible(lapack::Out values);

}  // namespace orcon::qp
