#include "qp/interval_program.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcon::qp {
namespace {

/// About what the interior-point method would take instead.
constexpr int most_exchanges = 12;
/// In scaled variables.
constexpr double tolerated_violation = 1e-10;
/// Relative to the gradient's terms.
constexpr double tolerated_residual = 1e-12;
/// So many times that is accepted once it falls no further.
constexpr double stalled_residual = 1e3;
/// Far below what matters to a minimum, and far above the rounding of a pivot.
constexpr double exchange_ridge = 1e-11;

/// More held rows beyond one stage would cost more than the interior-point method.
constexpr int most_wide_rows = 120;

/// A variable that is further from its bound would take the readings along.
constexpr double snapping_distance = 1e-8;

/// Puts variables exactly on the simple bounds that they are held at.
void snap_to_limits(const IntervalProgram& program, QpResult& solution) {
  for (int row = 0; row < program.rows.rows(); ++row) {
    const double multiplier = solution.multipliers[row];
    if ((multiplier == 0 && !program.is_pinned(row)) || program.rows.row(row).nonZeros() != 1)
      continue;
    const RowMatrix::InnerIterator entry(program.rows, row);
    if (entry.index() >= solution.x.size()) continue;
    const double limit = multiplier > 0 ? program.limits.upper[row] : program.limits.lower[row];
    if (std::abs(entry.value() * solution.x[entry.index()] - limit) >
        snapping_distance * (1 + std::abs(limit)))
      continue;
    solution.x[entry.index()] = limit / entry.value() + 0.0;
  }
}

/// The rows that are taken as equations.
class HeldRows {
 public:
  HeldRows(const IntervalProgram& program, const Vector& multipliers)
      : program_(program), signs_(multipliers.cwiseSign()) {
    for (int row = 0; row < length(signs_); ++row) {
      if (std::isinf(target(row))) signs_[row] = 0;
      if (signs_[row] != 0 || program.is_pinned(row)) rows_.push_back(row);
    }
    put_first({});
  }

  [[nodiscard]] const std::vector<int>& rows() const { return rows_; }

  [[nodiscard]] Vector targets() const {
    Vector values(rows_.size());
    for (int k = 0; k < length(rows_); ++k) values[k] = target(rows_[k]);
    return values;
  }

  /// Lets go of the rows that pull and takes up those that are violated; false if there are none.
  bool exchange(const Vector& values, Vector& multipliers, double noise) {
    std::vector<int> violated;
    bool released = false;
    for (int row = 0; row < length(signs_); ++row) {
      const bool above = values[row] > program_.limits.upper[row] + tolerated_violation;
      if (above || values[row] < program_.limits.lower[row] - tolerated_violation) {
        signs_[row] = above ? 1 : -1;
        violated.push_back(row);
      } else if (!program_.is_pinned(row) && signs_[row] * multipliers[row] < 0) {
        if (std::abs(std::exchange(multipliers[row], 0)) <= noise) continue;
        signs_[row] = 0;
        released = true;
      }
    }
    put_first(violated);
    return released || !violated.empty();
  }

 private:
  [[nodiscard]] double target(int row) const {
    return signs_[row] > 0 ? program_.limits.upper[row] : program_.limits.lower[row];
  }

  /// Of rows that depend on each other the first ones count, so those that were violated last lead.
  void put_first(const std::vector<int>& violated) {
    std::vector<int> order = violated;
    std::copy_if(rows_.begin(), rows_.end(), std::back_inserter(order), [&](int row) {
      return (signs_[row] != 0 || program_.is_pinned(row)) &&
             !std::binary_search(violated.begin(), violated.end(), row);
    });
    std::stable_partition(order.begin(), order.end(),
                          [&](int row) { return program_.is_pinned(row); });
    rows_ = std::move(order);
  }

  const IntervalProgram& program_;
  Vector signs_;
  std::vector<int> rows_;
};

/// The primal-dual active-set method. It is exact, but gives up unless the guess is near.
QpResult solve_by_exchange(const IntervalProgram& program, QpResult guess, Budget& budget) {
  const SparseMatrix added = ridge(*program.hessian, exchange_ridge);
  HeldRows held(program, guess.multipliers);
  Vector& x = guess.x;
  std::unique_ptr<Kkt> kkt;
  RowMatrix fixed;
  double residual = infinity;
  Vector gradient = program.hessian->times(x) + program.linear;
  for (int round = 0; round < most_exchanges && !budget.overdue(); ++round) {
    if (!kkt) {
      const auto is_wide = [&](int row) { return !program.is_local(row); };
      if (std::count_if(held.rows().begin(), held.rows().end(), is_wide) > most_wide_rows) break;
      fixed = rows_of(program.rows, held.rows());
      kkt = program.hessian->factorize(added, fixed, exchange_ridge / 100);
      budget.spend(kkt->factor_work);
      if (!kkt->convex) break;
    }
    // The ridge is centred at the last point, so that repeated steps remove its effect.
    const Kkt::Solution step =
        kkt->solve(-gradient, held.targets() - fixed * program.hessian->extended(x));
    budget.spend(10 * kkt->response_work);
    x += step.x;
    gradient = program.hessian->times(x) + program.linear;
    guess.multipliers.setZero();
    guess.multipliers(held.rows()) = step.multipliers;
    const double noise =
        tolerated_residual * std::max(max_norm(gradient), max_norm(program.linear));
    const Vector values = program.values(x);
    // Rows beyond a stage that nearly depend on each other can spoil the step.
    const Vector misses =
        (step.multipliers.array() != 0).select(values(held.rows()) - held.targets(), 0);
    if (max_norm(misses) > 10 * tolerated_violation * (1 + max_norm(x))) break;
    if (held.exchange(values, guess.multipliers, noise)) {
      kkt.reset();
      residual = infinity;
      continue;
    }
    const double before =
        std::exchange(residual, max_norm(gradient + program.force(guess.multipliers)));
    const bool has_stalled = residual >= before;
    if (residual <= (has_stalled ? stalled_residual : 10) * noise) return guess;
    if (has_stalled) break;
  }
  return {};
}

}  // namespace

SparseMatrix ridge(const Hessian& hessian, double share) {
  const Vector& own = hessian.diagonal();
  if (hessian.linear_scale > 0)
    return SparseMatrix(Vector(share * own.cwiseMax(hessian.linear_scale)).asDiagonal());
  const double typical = own.mean() > 0 ? own.mean() : 1;
  return SparseMatrix(Vector(share * (own.array() > 0).select(own, typical)).asDiagonal());
}

bool IntervalProgram::is_refuted_by(Vector multipliers, double reach) const {
  // Smaller ones are noise, which could only spoil the sum.
  constexpr double least_share = 1e-7;
  // Of the sums that give a reading.
  constexpr double rounding = 1e-11;
  const int count = length(linear);
  Bounds box{Vector::Constant(count, -reach), Vector::Constant(count, reach)};
  const double least = least_share * max_norm(multipliers);
  double room = 0;
  double size = 0;
  for (int row = 0; row < length(multipliers); ++row) {
    const RowMatrix::InnerIterator entry(rows, row);
    const bool is_bound = rows.row(row).nonZeros() == 1 && entry.index() < count;
    for (const double sign : {1.0, -1.0}) {
      const double limit = sign > 0 ? limits.upper[row] : -limits.lower[row];
      if (is_bound && limit < infinity)
        restrict_variable(box, entry.index(), sign * entry.value(), -limit, false);
      if (is_bound || !(sign * multipliers[row] > least)) continue;
      room += sign * multipliers[row] * limit;
      size += sign * multipliers[row] * (1 + std::abs(limit));
    }
    if (is_bound || std::abs(multipliers[row]) <= least) multipliers[row] = 0;
  }
  const Vector pull = force(multipliers);
  for (int k = 0; k < count; ++k) {
    if (pull[k] == 0) continue;
    const double term = pull[k] * (pull[k] > 0 ? box.lower[k] : box.upper[k]);
    room -= term;
    size += std::abs(term);
  }
  return room < -rounding * size;
}

QpResult solve(const IntervalProgram& program, const QpResult& guess, Budget& budget) {
  if (cross(program.limits)) return QpResult::without_point(QpResult::Outcome::infeasible);
  QpResult result = guess.found() ? solve_by_exchange(program, guess, budget) : QpResult();
  if (!result.found()) {
    QpResult inner = solve_from_inside(program, budget);
    if (!inner.found()) return inner;
    result = solve_by_exchange(program, inner, budget);
    if (!result.found()) result = std::move(inner);
  }
  snap_to_limits(program, result);
  result.outcome = QpResult::Outcome::solved;
  result.value = result.x.dot(program.hessian->times(result.x) / 2 + program.linear);
  return result;
}

}  // namespace orcon::qp
