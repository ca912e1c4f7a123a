#include "mip/tree/reweighting.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "qp/lapack.h"

namespace orcon::mip {
namespace {

using lapack::Transposed;

/// Each Newton step costs the cube of the sides and the square of the products, and the new model
/// is dense.
constexpr int most_sides = 1000;
constexpr int most_products = 4000;
constexpr int most_rows = 4000;
constexpr int most_newton_steps = 80;

/// The objective with theta times the forms added, in the violations g = free + root e of their
/// sides, where it is |e|^2 / 2 to begin with.
class Reweighting {
 public:
  /// The forms' sides are numbered by their place in `free`.
  Reweighting(Vector free, Matrix root, std::vector<ValidForm> forms)
      : free_(std::move(free)), root_(std::move(root)), forms_(std::move(forms)) {}

  struct Minimum {
    double value = 0;
    /// The logarithms of the curvature's determinant and of each theta that must be positive.
    double room = 0;
    Vector violations;
    /// The inverse of the new curvature, in g.
    Matrix covariance;
  };

  /// Theta as the matrix of the quadratic form g' weights g / 2.
  [[nodiscard]] SparseMatrix weights(const Vector& theta) const {
    Triplets entries;
    for (int k = 0; k < length(theta); ++k) {
      for (const auto& [a, b, weight] : forms_[k].products)
        entries.insert(entries.end(), {{a, b, weight * theta[k]}, {b, a, weight * theta[k]}});
    }
    return row_matrix(length(free_), length(free_), entries);
  }

  /// Nothing if the objective is not convex, or no longer a lower estimate.
  [[nodiscard]] std::optional<Minimum> minimum(const Vector& theta) const {
    const SparseMatrix added = weights(theta);
    Matrix curvature = lapack::product(root_, Matrix(added * root_), Transposed::left);
    curvature.diagonal().array() += 1;
    if (!lapack::cholesky(curvature)) return std::nullopt;
    Matrix solved = root_.transpose();
    lapack::cholesky_solve(curvature, solved);
    Minimum result;
    result.covariance = lapack::product(root_, solved);
    const Vector force = added * free_;
    result.violations = free_ - result.covariance * force;
    result.value = force.dot(result.violations) / 2;
    result.room = 2 * curvature.diagonal().array().log().sum();
    for (int k = 0; k < length(theta); ++k) {
      if (!forms_[k].vanishes) result.room += std::log(theta[k]);
    }
    return std::isfinite(result.room) ? std::optional(result) : std::nullopt;
  }

  /// Newton's step for the minimum plus `barrier` times the room, and twice its gain.
  [[nodiscard]] std::pair<Vector, double> ascent(const Vector& theta, const Minimum& at,
                                                 double barrier) const {
    const int count = length(forms_);
    const Vector& g = at.violations;
    const Matrix& w = at.covariance;
    Vector slope = Vector::Zero(count);
    Matrix curvature = Matrix::Zero(count, count);
    for (int k = 0; k < count; ++k) {
      for (const auto& [a, b, own] : forms_[k].products) {
        slope[k] += own * (g[a] * g[b] + 2 * barrier * w(a, b));
        for (int l = k; l < count; ++l) {
          for (const auto& [c, d, other] : forms_[l].products) {
            curvature(l, k) += own * other *
                               (g[b] * (g[d] * w(c, a) + g[c] * w(d, a)) +
                                g[a] * (g[d] * w(c, b) + g[c] * w(d, b)) +
                                2 * barrier * (w(c, a) * w(d, b) + w(d, a) * w(c, b)));
          }
        }
      }
      if (!forms_[k].vanishes) {
        slope[k] += barrier / theta[k];
        curvature(k, k) += barrier / (theta[k] * theta[k]);
      }
      // Forms may depend on each other.
      curvature(k, k) = curvature(k, k) * (1 + 1e-10) + 1e-300;
    }
    if (!lapack::cholesky(curvature)) return {Vector::Zero(count), 0};
    Vector step = slope;
    lapack::cholesky_solve(curvature, step);
    return {step, step.dot(slope)};
  }

 private:
  Vector free_;
  Matrix root_;
  std::vector<ValidForm> forms_;
};

/// Follows the barrier's path. It ends well inside, since a nearly flat objective has a bound that
/// rises slowly as the tree grows, and large rounding errors.
Vector best_theta(const Reweighting& problem, Vector theta, const std::function<bool()>& stop) {
  constexpr double last_barrier_share = 0.05;
  const int count = length(theta);
  std::optional<Reweighting::Minimum> first = problem.minimum(theta);
  if (!first) return theta;
  Reweighting::Minimum at = std::move(*first);
  double barrier = at.violations.squaredNorm() / at.covariance.trace();
  for (int iteration = 0; iteration < most_newton_steps && !stop(); ++iteration) {
    const auto [step, gain] = problem.ascent(theta, at, barrier);
    if (gain < barrier / 10) {
      if (barrier * count <= 1.01 * last_barrier_share * at.value || !(gain > 0)) break;
      barrier = std::max(barrier / 4, last_barrier_share * at.value / count);
      continue;
    }
    for (double share = 1; share > 1e-6; share /= 2) {
      std::optional<Reweighting::Minimum> next = problem.minimum(theta + share * step);
      if (!next || next->value + barrier * next->room <= at.value + barrier * at.room) continue;
      theta += share * step;
      at = std::move(*next);
      break;
    }
  }
  return theta;
}

}  // namespace

std::unique_ptr<DualModel> reweighted(DualModel& model, std::vector<ValidForm> forms,
                                      const std::function<bool()>& stop) {
  std::vector<int> sides;
  for (const ValidForm& form : forms) {
    for (const auto& product : form.products)
      sides.insert(sides.end(), {product.first, product.second});
  }
  if (forms.empty() || length(sides) > 2 * most_products || model.size() > most_rows ||
      !model.proximal_rows.empty())
    return nullptr;
  sides = united(std::move(sides), {});
  if (length(sides) > most_sides) return nullptr;
  for (ValidForm& form : forms) {
    for (auto& product : form.products) {
      for (int* side : {&product.first, &product.second})
        *side =
            static_cast<int>(std::lower_bound(sides.begin(), sides.end(), *side) - sides.begin());
    }
  }

  Matrix root = model.block(sides, sides);
  const Vector variances = lapack::diagonalize(root);
  root *= variances.cwiseMax(0.0).cwiseSqrt().asDiagonal();
  // Too small to cost the objective its convexity.
  const Vector start =
      Vector::Constant(length(forms), 0.1 / (length(sides) * variances.maxCoeff()));
  const Reweighting problem(model.violations(sides), std::move(root), std::move(forms));
  const Vector theta = best_theta(problem, start, stop);
  const std::optional<Reweighting::Minimum> minimum = problem.minimum(theta);
  if (stop() || !minimum || !(minimum->value > 0)) return nullptr;

  // With weights T, W loses W[:, sides] (T - T covariance T) W[sides, :].
  std::vector<int> all(model.size());
  std::iota(all.begin(), all.end(), 0);
  const SparseMatrix weights = problem.weights(theta);
  const Matrix columns = model.block(all, sides);
  const Matrix middle = Matrix(weights) - weights * minimum->covariance * weights;
  Matrix w = model.block(all, all);
  const Vector before = w.diagonal();
  lapack::multiply(w, lapack::product(columns, middle), columns, Transposed::right, -1, 1);
  const Vector growth = (before.array() > 0).select(w.diagonal().cwiseQuotient(before), 1);
  const double change = std::max(growth.maxCoeff(), 1 / std::abs(growth.minCoeff()));
  return std::make_unique<DenseDual>(
      model.value + minimum->value, model.violations - columns * (weights * minimum->violations),
      Matrix(w.selfadjointView<Eigen::Lower>()), model.errors.amplified(change));
}

}  // namespace orcon::mip
