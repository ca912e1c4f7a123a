#include "qp/cone_projection.h"

#include <Eigen/SparseCholesky>
#include <cmath>

namespace orcon::qp {
namespace {

constexpr int most_newton_steps = 12;
constexpr double least_step = 1e-6;
/// A projection this small is zero for every purpose.
constexpr double vanished = 1e-11;

}  // namespace

QpResult project_onto_cone(const StandardForm& cone, const std::vector<int>& enforced,
                           Budget& budget) {
  const int count = length(enforced);
  RowMatrix rows(count + cone.equalities.rows(), cone.linear.size());
  rows.topRows(count) = rows_of(cone.inequalities, enforced);
  rows.bottomRows(cone.equalities.rows()) = cone.equalities;
  const SparseMatrix columns = rows.transpose();

  Vector x = Vector::Zero(cone.linear.size());
  Vector multipliers = Vector::Zero(rows.rows());
  Vector residual = cone.linear;
  for (const double penalty : {1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e6, 1e6}) {
    const auto forces = [&](const Vector& at) {
      Vector all = multipliers + penalty * (rows * at);
      all.head(count) = all.head(count).cwiseMax(0.0);
      return all;
    };
    const auto merit = [&](const Vector& at) {
      return at.dot(at / 2 + cone.linear) + forces(at).squaredNorm() / (2 * penalty);
    };
    for (int iteration = 0; iteration < most_newton_steps && !budget.overdue(); ++iteration) {
      const Vector pressing = forces(x);
      const Vector gradient = x + cone.linear + columns * pressing;
      if (max_norm(gradient) <= 1e-3 * max_norm(x) + vanished / 10) break;
      std::vector<int> active;
      for (int k = 0; k < rows.rows(); ++k) {
        if (k >= count || pressing[k] > 0) active.push_back(k);
      }
      const SparseMatrix held = rows_of(rows, active);
      const SparseMatrix curvature =
          scaled_identity(length(x), 1) + penalty * SparseMatrix(held.transpose() * held);
      const Vector step = Eigen::SimplicialLDLT<SparseMatrix>(curvature).solve(-gradient);
      const double before = merit(x);
      double share = 1;
      while (share > least_step && merit(x + share * step) > before + 1e-15 * std::abs(before))
        share /= 2;
      x += share * step;
    }
    multipliers = forces(x);
    residual = cone.linear + columns * multipliers;
    if (max_norm(residual) <= vanished) break;
  }
  Vector all = Vector::Zero(cone.limits.size() + cone.targets.size());
  all(enforced) = multipliers.head(count);
  all.tail(cone.targets.size()) = multipliers.tail(cone.targets.size());
  return {QpResult::Outcome::solved, -residual, cone.objective(-residual), all};
}

}  // namespace orcon::qp
