#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "core/algebra.h"
#include "core/budget.h"

namespace orcon::qp {

/// A factorisation that solves min x'Hx/2 - force'x subject to Ex = targets. Rows of E that depend
/// on others are left out. Variables along which H is flat get the extra curvature
/// `proximal_weight`.
class Kkt {
 public:
  struct Solution {
    Vector x;
    /// Hx + E'multipliers = force.
    Vector multipliers;
  };

  virtual ~Kkt() = default;

  /// With one step of iterative refinement.
  [[nodiscard]] virtual Solution solve(const Vector& force, const Vector& targets) const = 0;
  /// The x for zero targets, for each column of forces.
  [[nodiscard]] virtual Matrix responses(const Matrix& forces) const = 0;
  /// x'Hx for an x with Ex = 0.
  [[nodiscard]] virtual double energy(const Vector& x) const = 0;

  /// False if H has negative curvature, in which case nothing can be solved.
  bool convex = true;
  std::vector<int> flat_variables;
  double proximal_weight = 0;
  std::vector<int> dependent_rows;
  /// The curvature that each variable has on its own, which is positive.
  Vector diagonal;
  /// The cost of the factorisation and of one response, as a Budget counts it.
  double factor_work = 0;
  double response_work = 0;
};

/// A pivot below this share of its diagonal entry makes a variable flat, since its inverse
/// curvature would swamp the others.
inline constexpr double least_safe_curvature = 1e-7;
/// The proximal weight, as a share of the flat variables' own curvature.
inline constexpr double proximal_share = 0.1;

/// The Hessian H of a QP, in one of three forms: sparse, dense or staged.
///
/// A problem in time may have *readings*, such as temperatures: linear functions of the variables
/// up to some stage, which only the Hessian can evaluate cheaply. Rows then have a column for each
/// variable and then one for each reading, and a row with a reading has no other entry.
class Hessian {
 public:
  /// What a row bears on. A reading counts as a step.
  enum class Extent { stage, step, horizon };

  virtual ~Hessian() = default;

  [[nodiscard]] virtual Vector times(const Vector& x) const = 0;
  [[nodiscard]] virtual const Vector& diagonal() const = 0;

  /// Factorises H + added, with the `fixed` rows as E. If the variables are in stages, `added`
  /// couples a stage with the next at most, and may go on with a diagonal for the readings. Each
  /// fixed row beyond one stage then costs a response. Unless the form is sparse, the result refers
  /// to this object.
  [[nodiscard]] virtual std::unique_ptr<Kkt> factorize(const SparseMatrix& added,
                                                       const RowMatrix& fixed,
                                                       double least_curvature) const = 0;

  /// The Hessian for a range of whole stages' variables, with all others held still. It has the
  /// readings of those stages.
  [[nodiscard]] virtual std::shared_ptr<const Hessian> part(int first, int count) const = 0;
  /// About the identity, with the same readings.
  [[nodiscard]] virtual std::shared_ptr<const Hessian> identity() const = 0;

  /// In the sparse form, all rows count as one stage's.
  [[nodiscard]] virtual Extent extent_of(const RowMatrix& /*rows*/, int /*row*/) const {
    return Extent::stage;
  }

  /// Each column of variables, with its readings below.
  [[nodiscard]] Matrix extended(const Matrix& x) const;
  /// The transpose of that: forces on variables and readings, as forces on the variables.
  [[nodiscard]] Matrix pulled_back(const Matrix& forces) const;
  /// A row in the variables for each reading, which is empty unless it is `wanted`. Nothing if that
  /// would take more than some tens of megabytes.
  [[nodiscard]] std::optional<RowMatrix> reading_rows(const std::vector<int>& wanted,
                                                      Budget& budget) const;
  /// The number of the first reading in this stage or a later one.
  [[nodiscard]] int first_reading(int stage) const;

  /// Ascending.
  std::vector<int> reading_stages;
  /// If the objective is largely linear: the curvature that would matter as much as its slope.
  double linear_scale = 0;

 private:
  [[nodiscard]] virtual Matrix read(const Matrix& x) const { return {0, x.cols()}; }
  [[nodiscard]] virtual Matrix push(const Matrix& weights) const {
    return Matrix::Zero(diagonal().size(), weights.cols());
  }
};

/// Factorises H + ridge + rows' diag(weights) rows for any rows. Each of those that span the
/// horizon costs a response.
[[nodiscard]] std::unique_ptr<Kkt> factorize_weighted(const Hessian& hessian,
                                                      const SparseMatrix& ridge,
                                                      const RowMatrix& rows, const Vector& weights,
                                                      const RowMatrix& fixed,
                                                      double least_curvature);

/// `banded` says that the variables are already in a good order of elimination.
[[nodiscard]] std::shared_ptr<const Hessian> sparse_hessian(const SparseMatrix& matrix,
                                                            bool banded = false);

/// For a positive semidefinite matrix, whose variables come in stages of `stage_width`. `readings`
/// has a row for each of `reading_stages`.
[[nodiscard]] std::shared_ptr<const Hessian> dense_hessian(Matrix matrix, int stage_width,
                                                           Matrix readings = {},
                                                           std::vector<int> reading_stages = {},
                                                           double linear_scale = 0);

}  // namespace orcon::qp
