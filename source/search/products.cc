#include "search/products.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <set>
#include <utility>

#include "convex/lapack.h"

namespace orcon {
namespace {

using lapack::Transposed;

/// Each Newton step costs their cube, and the new model is dense.
constexpr int most_products = 600;
constexpr int most_rows = 4000;
constexpr int most_newton_steps = 80;
/// The bound must rise by this share of what the products cost one by one. Otherwise the model
/// loses more in curvature than it gains.
constexpr double least_use = 0.2;

/// A direction at a value, and a side whose limit that is.
struct Pin {
  int direction;
  double value;
  int side;
};

std::vector<Pin> pins_of(const ChoiceSet& set, const Alternative& alternative) {
  std::vector<Pin> pins;
  for (const int number : alternative.sides) {
    const int direction = set.sides[number].direction;
    double lower = set.limits.lower[direction];
    double upper = set.limits.upper[direction];
    for (const int other : alternative.sides) {
      if (set.sides[other].direction == direction) set.sides[other].narrow(lower, upper);
    }
    if (lower == upper && (pins.empty() || pins.back().direction != direction))
      pins.push_back({direction, lower, number});
  }
  return pins;
}

/// The objective with theta times the products added, in the violations g = free + root e of their
/// sides, where it is |e|^2 / 2 to begin with.
class Reweighting {
 public:
  /// The products' sides are numbered by their place in `free`.
  Reweighting(Vector free, Matrix root, std::vector<OrPair> products)
      : free_(std::move(free)), root_(std::move(root)), products_(std::move(products)) {}

  struct Minimum {
    double value = 0;
    double log_determinant = 0;
    Vector violations;
    /// The inverse of the new curvature, in g.
    Matrix covariance;
  };

  /// Theta as the matrix of the quadratic form g' weights g / 2.
  [[nodiscard]] SparseMatrix weights(const Vector& theta) const {
    Triplets entries;
    for (int k = 0; k < length(theta); ++k) {
      const auto [a, b] = products_[k];
      entries.insert(entries.end(), {{a, b, theta[k]}, {b, a, theta[k]}});
    }
    return row_matrix(length(free_), length(free_), entries);
  }

  /// Nothing if the objective is not convex.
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
    result.log_determinant = 2 * curvature.diagonal().array().log().sum();
    return result;
  }

  /// Newton's step for the minimum plus `barrier` times the log-determinant, and twice its gain.
  [[nodiscard]] std::pair<Vector, double> ascent(const Minimum& at, double barrier) const {
    const int count = length(products_);
    const Vector& g = at.violations;
    const Matrix& w = at.covariance;
    Vector slope(count);
    Matrix curvature(count, count);
    for (int k = 0; k < count; ++k) {
      const auto [a, b] = products_[k];
      slope[k] = g[a] * g[b] + 2 * barrier * w(a, b);
      for (int l = k; l < count; ++l) {
        const auto [c, d] = products_[l];
        curvature(l, k) = g[b] * (g[d] * w(c, a) + g[c] * w(d, a)) +
                          g[a] * (g[d] * w(c, b) + g[c] * w(d, b)) +
                          2 * barrier * (w(c, a) * w(d, b) + w(d, a) * w(c, b));
      }
      // Products may depend on each other.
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
  std::vector<OrPair> products_;
};

/// Follows the barrier's path. It ends well inside, since a nearly flat objective has a bound that
/// rises slowly as the tree grows, and large rounding errors.
Vector best_theta(const Reweighting& problem, int count, double conflict,
                  const std::function<bool()>& stop) {
  constexpr double last_barrier_share = 0.05;
  Vector theta = Vector::Zero(count);
  Reweighting::Minimum at = problem.minimum(theta).value_or(Reweighting::Minimum());
  double barrier = conflict / count;
  for (int iteration = 0; iteration < most_newton_steps && !stop(); ++iteration) {
    const auto [step, gain] = problem.ascent(at, barrier);
    if (gain < barrier / 10) {
      if (barrier * count <= 1.01 * last_barrier_share * at.value) break;
      barrier = std::max(barrier / 4, last_barrier_share * at.value / count);
      continue;
    }
    for (double share = 1; share > 1e-6; share /= 2) {
      std::optional<Reweighting::Minimum> next = problem.minimum(theta + share * step);
      if (!next ||
          next->value + barrier * next->log_determinant <= at.value + barrier * at.log_determinant)
        continue;
      theta += share * step;
      at = std::move(*next);
      break;
    }
  }
  return theta;
}

}  // namespace

std::vector<OrPair> find_vanishing_products(const ChoiceSet& set) {
  std::set<std::pair<int, int>> found;
  for (const Choice& choice : set.logic.choices) {
    std::vector<std::vector<Pin>> pins;
    pins.reserve(choice.alternatives.size());
    for (const Alternative& alternative : choice.alternatives)
      pins.push_back(pins_of(set, alternative));
    const auto has = [&](const std::vector<Pin>& own, const Pin& pin) {
      return std::any_of(own.begin(), own.end(), [&](const Pin& other) {
        return other.direction == pin.direction && other.value == pin.value;
      });
    };
    // Fewer alternatives than are needed may lack both pins.
    for (int k = 0; k < choice.needed; ++k) {
      for (const Pin& first : pins[k]) {
        std::vector<const std::vector<Pin>*> others;
        for (const std::vector<Pin>& own : pins) {
          if (!has(own, first)) others.push_back(&own);
        }
        if (others.empty()) continue;
        for (const Pin& second : *others[0]) {
          const auto lacking = std::count_if(others.begin(), others.end(),
                                             [&](const auto* own) { return !has(*own, second); });
          if (lacking < choice.needed) found.insert(std::minmax(first.side, second.side));
        }
      }
    }
  }
  std::vector<OrPair> products;
  products.reserve(found.size());
  for (const auto& [first, second] : found) products.push_back({first, second});
  return products;
}

std::unique_ptr<DualModel> with_products(DualModel& model, const std::vector<OrPair>& products,
                                         const std::function<bool()>& stop) {
  if (products.empty() || length(products) > most_products || model.size() > most_rows ||
      !model.proximal_rows.empty()) {
    return nullptr;
  }
  std::vector<int> sides;
  for (const auto& [first, second] : products) sides.insert(sides.end(), {first, second});
  sides = united(std::move(sides), {});
  const auto place = [&](int side) {
    return static_cast<int>(std::lower_bound(sides.begin(), sides.end(), side) - sides.begin());
  };
  std::vector<OrPair> local;
  // The cost of making each product vanish if it were the only one.
  double conflict = 0;
  for (const auto& [first, second] : products) {
    local.push_back({place(first), place(second)});
    const auto cost = [&](int side) {
      return model.diagonal(side) > 0
                 ? std::pow(model.violations[side], 2) / (2 * model.diagonal(side))
                 : 0;
    };
    conflict += std::min(cost(first), cost(second));
  }
  if (!(conflict > 0)) return nullptr;

  Matrix root = model.block(sides, sides);
  const Vector variances = lapack::diagonalize(root);
  root *= variances.cwiseMax(0.0).cwiseSqrt().asDiagonal();
  const Reweighting problem(model.violations(sides), std::move(root), std::move(local));
  const Vector theta = best_theta(problem, length(products), conflict, stop);
  const std::optional<Reweighting::Minimum> minimum = problem.minimum(theta);
  if (!minimum || !(minimum->value > least_use * conflict)) return nullptr;

  // With weights T, W loses W[:, sides] (T - T covariance T) W[sides, :].
  std::vector<int> all(model.size());
  std::iota(all.begin(), all.end(), 0);
  const SparseMatrix weights = problem.weights(theta);
  const Matrix columns = model.block(all, sides);
  const Matrix middle = Matrix(weights) - weights * minimum->covariance * weights;
  Matrix w = model.block(all, all);
  lapack::multiply(w, lapack::product(columns, middle), columns, Transposed::right, -1, 1);
  return std::make_unique<DenseDual>(model.value + minimum->value,
                                     model.violations - columns * (weights * minimum->violations),
                                     Matrix(w.selfadjointView<Eigen::Lower>()));
}

}  // namespace orcon
