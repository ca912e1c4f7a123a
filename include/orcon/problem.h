#pragma once

#include <Eigen/Core>
#include <limits>
#include <vector>

namespace orcon {

using Vector = Eigen::VectorXd;

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// Entrywise limits, with -infinity and infinity where there is none.
struct Bounds {
  Vector lower;
  Vector upper;
};

/// The or-constraint c[first](x) <= 0 or c[second](x) <= 0. Pairs may share rows.
struct OrPair {
  int first = 0;
  int second = 0;
};

/// A place in a sparse matrix. Values at a repeated place add up.
struct Entry {
  int row = 0;
  int column = 0;
};

/// All that is known of a problem before it is evaluated.
struct Structure {
  Bounds variables;
  /// Limits of c(x). A row that serves only in pairs has none.
  Bounds rows;
  std::vector<OrPair> pairs;
  std::vector<Entry> jacobian;
  /// The lower triangle of the Lagrangian's Hessian.
  std::vector<Entry> hessian;
  /// A promise that f is at most quadratic and every row is linear. Proofs rest on it.
  bool quadratic = false;

  [[nodiscard]] int variable_count() const { return static_cast<int>(variables.lower.size()); }
  [[nodiscard]] int row_count() const { return static_cast<int>(rows.lower.size()); }
};

/// Minimise a smooth f(x) subject to bounds on x, bounds on smooth rows c(x), and or-constraints.
/// Outside their domain the functions return NaN.
class Problem {
 public:
  virtual ~Problem() = default;

  [[nodiscard]] virtual const Structure& structure() const = 0;
  [[nodiscard]] virtual double objective(const Vector& x) const = 0;
  [[nodiscard]] virtual Vector gradient(const Vector& x) const = 0;
  [[nodiscard]] virtual Vector rows(const Vector& x) const = 0;
  /// The derivatives of c, in the order of Structure::jacobian.
  [[nodiscard]] virtual Vector jacobian(const Vector& x) const = 0;
  /// The second derivatives of objective_weight f + row_weights . c, in the order of
  /// Structure::hessian.
  [[nodiscard]] virtual Vector hessian(const Vector& x, double objective_weight,
                                       const Vector& row_weights) const = 0;
};

}  // namespace orcon
