#include "qp/dynamics.h"

namespace orcon::qp {
namespace {

using lapack::Transposed;

class DiagonalDynamics final : public Dynamics {
 public:
  DiagonalDynamics(Vector decay, Step step)
      : Dynamics({std::move(step)}),
        decay_(std::move(decay)),
        products_(decay_ * decay_.transpose()) {}

  void forward(int /*k*/, lapack::Out z) const override {
    for (int column = 0; column < z.cols(); ++column) z.col(column).array() *= decay_.array();
  }
  void backward(int k, lapack::Out z) const override { forward(k, z); }
  void carry_back(int /*k*/, lapack::Out form) const override { form.array() *= products_.array(); }
  [[nodiscard]] double work() const override { return states(); }

  /// By doubling.
  [[nodiscard]] Matrix free_cost(int first, int last,
                                 const std::function<Matrix(const Step&)>& cost,
                                 Matrix end) const override {
    const int alike = std::max(first, std::min(length(steps()) - 1, last));
    Matrix sum = cost(step(alike));
    Matrix factor = products_;
    for (int steps = last - alike; steps > 0; steps /= 2) {
      if (steps % 2 == 1) end = sum + factor.cwiseProduct(end);
      sum += factor.cwiseProduct(sum);
      drop_negligible(factor);
      factor = factor.cwiseAbs2();
    }
    return Dynamics::free_cost(first, alike, cost, std::move(end));
  }

  /// A unit that comes a step earlier has only decayed once more.
  [[nodiscard]] Matrix last_responses(int steps) const override {
    const int m = controls();
    Matrix all = Matrix::Zero(states() + 2 * m, (steps + 1) * m);
    all.bottomRightCorner(2 * m, 2 * m).setIdentity();
    Matrix moved = step(0).gain;
    for (int k = steps - 2; k >= 0; --k) {
      all.block(0, k * m, states(), 2 * m) += moved;
      forward(k, moved);
      drop_negligible(moved);
    }
    return all;
  }

 private:
  [[nodiscard]] std::shared_ptr<Dynamics> copy() const override {
    return std::make_shared<DiagonalDynamics>(*this);
  }

  Vector decay_;
  Matrix products_;
};

class DenseDynamics final : public Dynamics {
 public:
  DenseDynamics(std::vector<Matrix> transitions, std::vector<Step> steps)
      : Dynamics(std::move(steps)), transitions_(std::move(transitions)) {}

  void forward(int k, lapack::Out z) const override { z = lapack::product(transitions_[k], z); }
  void backward(int k, lapack::Out z) const override {
    z = lapack::product(transitions_[k], z, Transposed::left);
  }
  void carry_back(int k, lapack::Out form) const override {
    lapack::multiply(form, transitions_[k], lapack::product(form, transitions_[k]),
                     Transposed::left);
  }
  [[nodiscard]] double work() const override { return 1.0 * states() * states(); }

 private:
  [[nodiscard]] std::shared_ptr<Dynamics> copy() const override {
    return std::make_shared<DenseDynamics>(*this);
  }

  std::vector<Matrix> transitions_;
};

}  // namespace

std::shared_ptr<const Dynamics> Dynamics::changed(const std::function<void(Step&)>& change) const {
  std::shared_ptr<Dynamics> other = copy();
  for (Step& own : other->steps_) change(own);
  return other;
}

void Dynamics::add_products(Matrix Step::*matrix, Transposed transposed, int first,
                            const lapack::In& columns, lapack::Out sums) const {
  for (int k = 0, batch = 1; k < columns.cols(); k += batch) {
    if (first + k + 1 >= length(steps_)) batch = static_cast<int>(columns.cols()) - k;
    lapack::multiply(sums.middleCols(k, batch), step(first + k).*matrix,
                     columns.middleCols(k, batch), transposed, 1, 1);
  }
}

std::shared_ptr<const Dynamics> Dynamics::with_first_cost(const Vector& weights) const {
  std::shared_ptr<Dynamics> other = copy();
  if (steps_.size() == 1) other->steps_.push_back(steps_[0]);
  other->steps_[0].cost.diagonal().segment(states(), controls()) += weights;
  return other;
}

Matrix Dynamics::free_cost(int first, int last, const std::function<Matrix(const Step&)>& cost,
                           Matrix end) const {
  for (int k = last - 1; k >= first; --k) {
    carry_back(k, end);
    end += cost(step(k));
  }
  return end;
}

Matrix Dynamics::last_responses(int steps) const {
  const int n = states();
  const int m = controls();
  Matrix all = Matrix::Zero(n + 2 * m, (steps + 1) * m);
  all.bottomRightCorner(2 * m, 2 * m).setIdentity();
  Matrix costates = Matrix::Identity(n, n);
  for (int k = steps - 2; k >= 0; --k) {
    lapack::multiply(all.block(0, k * m, n, 2 * m), costates, step(k).gain, Transposed::left, 1, 1);
    backward(k, costates);
    drop_negligible(costates);
  }
  return all;
}

std::shared_ptr<const Dynamics> diagonal_dynamics(Vector decay, Dynamics::Step step) {
  return std::make_shared<DiagonalDynamics>(std::move(decay), std::move(step));
}

std::shared_ptr<const Dynamics> dense_dynamics(std::vector<Matrix> transitions,
                                               std::vector<Dynamics::Step> steps) {
  return std::make_shared<DenseDynamics>(std::move(transitions), std::move(steps));
}

void drop_negligible(lapack::Out values) {
  constexpr double negligible = 1e-100;
  values = (values.array().abs() > negligible).select(values, 0);
}

}  // namespace orcon::qp
