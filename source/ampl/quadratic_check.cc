#include "ampl/quadratic_check.h"

#include <cmath>
#include <random>

#include "core/algebra.h"

namespace orcon::ampl {

bool forms_match_values(const Problem& problem) {
  // Of the sum of the terms' sizes. It leaves room for rounding in terms that cancel within the
  // file.
  constexpr double tolerated_share = 1e-8;
  const Structure& structure = problem.structure();
  const Vector zero = Vector::Zero(structure.variable_count());
  const Vector hessian = problem.hessian(zero, 1, Vector::Zero(structure.row_count()));
  const Vector jacobian = problem.jacobian(zero);
  const Vector gradient = problem.gradient(zero);
  // The objective comes after the rows.
  const auto values_at = [&](const Vector& x) -> Vector {
    return (Vector(structure.row_count() + 1) << problem.rows(x), problem.objective(x)).finished();
  };
  const Vector at_zero = values_at(zero);
  std::mt19937 random;  // NOLINT(cert-msc32-c, cert-msc51-cpp)
  std::uniform_real_distribution<double> share(-1, 1);
  // A wrong curvature shows far out, and a wrong slope near zero.
  for (const double size : {1e-3, 1.0, 1e3, 1e6}) {
    const Vector x = zero.unaryExpr([&](double) { return size * share(random); });
    Vector forms = at_zero;
    // What cancels in the file is seldom larger than a term at 1.
    Vector sizes = at_zero.cwiseAbs();
    const auto add = [&](int row, double coefficient, double first, double second) {
      forms[row] += coefficient * first * second;
      sizes[row] += std::abs(coefficient) * std::max(std::abs(first * second), 1.0);
    };
    for (int k = 0; k < length(jacobian); ++k)
      add(structure.jacobian[k].row, jacobian[k], x[structure.jacobian[k].column], 1);
    for (int j = 0; j < length(x); ++j) add(structure.row_count(), gradient[j], x[j], 1);
    for (int k = 0; k < length(hessian); ++k) {
      const auto [row, column] = structure.hessian[k];
      add(structure.row_count(), row == column ? hessian[k] / 2 : hessian[k], x[row], x[column]);
    }
    if (!((values_at(x) - forms).array().abs() <= tolerated_share * sizes.array()).all())
      return false;
  }
  return true;
}

}  // namespace orcon::ampl
