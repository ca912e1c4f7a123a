#pragma once

#include "model/scenario.h"
#include "qp/lapack.h"
#include "reduce/target.h"

namespace orcon::reduce {

/// The finite-element model on a basis. The lifts come first, and the other vectors are orthonormal
/// for the mass matrix. Its leading vectors span the smaller models.
struct Projection {
  /// The control of each lift.
  std::vector<int> lifted;
  Matrix stiffness;
  Matrix observed_mass;
  Matrix loads;
  /// A row for each sensor, which is zero unless it is tracked.
  Matrix sensors;
  ProjectedTarget target;

  /// The size to solve with, and a rough one that is enough to find branches.
  int size = 0;
  int rough_size = 0;
  /// Whether `size` is meant to meet the tolerance, and whether the basis could grow far enough.
  bool is_accurate = false;
  bool converged = true;
  /// Whether it is enough for any controls, and the tolerance to which it was fitted to some.
  bool suits_all_controls = false;
  std::optional<double> fitted_tolerance = {};
  /// What the last halving of the target's substeps changed, as a share of the objective.
  double time_change = 0;
  /// Whether the size is that of an earlier horizon, and the substeps suit that one's plan.
  bool is_inherited = false;

  /// The eigenvalues and eigenvectors of the stiffness, by the size, as far as they have been
  /// needed. Projections on one basis share them. May be null.
  std::shared_ptr<std::map<int, std::pair<Vector, Matrix>>> spectra = nullptr;
};

/// A reduced model in its eigenvectors, where z' = -rates z + loads w. The first modes instead
/// equal a control at all times: the lifts, and one for each other control that holds.
struct Modes {
  /// On the first `size` basis vectors.
  Modes(const Projection& projection, int size, const Scenario& scenario);

  [[nodiscard]] int count() const { return length(rates); }

  /// The control that each of the first modes equals.
  std::vector<int> followed;
  Vector rates;
  Matrix loads;
  /// The modes in the projection's basis.
  Matrix vectors;
  Matrix observed_mass;
  Matrix sensors;
  /// The objective integrates half of z' tracked z, beside lower terms. A weight that varies
  /// counts here with its typical size, and in `steadily_tracked` not at all.
  Matrix tracked;
  Matrix steadily_tracked;
};

/// What the modes do over an interval, as a function of u = (z, a, b). z holds the modes at its
/// start, and the controls go linearly from a to b. It refers to the modes.
class IntervalMap {
 public:
  IntervalMap(const Modes& modes, double duration, Scheme scheme)
      : modes_(modes), duration_(duration), scheme_(scheme) {}

  /// The modes at a share of the interval are decay z + gain (a, b).
  struct Map {
    Vector decay;
    Matrix gain;

    /// For each column.
    [[nodiscard]] Matrix operator()(const lapack::In& u) const;
  };
  [[nodiscard]] Map at(double share) const;

  /// The matrix in u of the integral of z' weights z.
  [[nodiscard]] Matrix gram(const Matrix& weights) const;
  /// The gradient in u of the integral of z' g, where g goes linearly from a column of `starts` to
  /// that of `ends`.
  [[nodiscard]] Matrix pull(const Matrix& starts, const Matrix& ends) const;

 private:
  /// Each mode's response to its own start, to the start of its load and to the end of its load,
  /// with a column for each share.
  [[nodiscard]] std::array<Matrix, 3> responses(const Vector& shares) const;
  /// Shares and weights that integrate products of the responses to rounding.
  [[nodiscard]] std::pair<Vector, Vector> quadrature() const;

  const Modes& modes_;
  double duration_;
  Scheme scheme_;
};

}  // namespace orcon::reduce
