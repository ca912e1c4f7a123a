#include "mpoc/polish/saddles.h"

#include <Eigen/SparseCholesky>
#include <random>

namespace orcon::mpoc {
namespace {

/// In a scaled problem, a slope, a multiplier or a violation below this is none.
constexpr double negligible = 1e-7;
/// At a flat point such as that of x^3, a solver stops where the curvature is about this.
constexpr double flat_curvature = 1e-4;
/// How stiffly the constraints that hold the point are taken to act, beside the curvature.
constexpr double stiffness = 1e4;

bool curves_more_than(const SparseMatrix& hessian, double least) {
  const SparseMatrix shifted = hessian - scaled_identity(static_cast<int>(hessian.rows()), least);
  return Eigen::SimplicialLLT<SparseMatrix>(shifted).info() == Eigen::Success;
}

}  // namespace

bool may_be_saddle(const Problem& problem, const Iterate& solution) {
  const Structure& structure = problem.structure();
  const auto holds = [](const Bounds& limits, const Vector& multipliers) -> Vector {
    return (multipliers.array().abs() > flat_curvature ||
            limits.lower.array() == limits.upper.array())
        .cast<double>();
  };
  const SparseMatrix hessian = hessian_matrix(problem, solution.x, solution.row_multipliers);
  const SparseMatrix held = holds(structure.rows, solution.row_multipliers).asDiagonal() *
                            jacobian_matrix(problem, solution.x);
  const Vector at_bounds =
      holds(structure.variables, solution.upper_multipliers - solution.lower_multipliers);
  const SparseMatrix walls =
      SparseMatrix(held.transpose() * held) + SparseMatrix(at_bounds.asDiagonal());
  return !curves_more_than(hessian + stiffness * (1 + max_norm(hessian.coeffs())) * walls,
                           flat_curvature);
}

bool may_be_saddle_of_violation(const Problem& problem, const Bounds& row_limits, const Vector& x) {
  if (problem.structure().quadratic) return false;
  const Vector rows = problem.rows(x);
  const Vector excess = rows - clamped(rows, row_limits);
  if (!excess.allFinite() || max_norm(excess) <= negligible) return false;
  const Vector signs = (excess.array().abs() > negligible).select(excess.cwiseSign(), 0);
  const Vector slopes = jacobian_matrix(problem, x).cwiseAbs() * Vector::Ones(x.size());
  if ((signs.array() != 0 && slopes.array() <= negligible).any()) return true;
  return !curves_more_than(hessian_matrix(problem, x, signs, 0), -negligible);
}

std::array<Vector, 2> points_beside(const Problem& problem, const Vector& x, double reach) {
  std::minstd_rand random;  // NOLINT(cert-msc32-c,cert-msc51-cpp)
  Vector step(x.size());
  for (int k = 0; k < length(x); ++k) {
    const double share = 2.0 * static_cast<double>(random()) / std::minstd_rand::max() - 1;
    step[k] = reach * (1 + std::abs(x[k])) * (share + std::copysign(1.0, share)) / 2;
  }
  const Bounds& bounds = problem.structure().variables;
  return {clamped(x + step, bounds), clamped(x - step, bounds)};
}

}  // namespace orcon::mpoc
