#include "convex/interval_program.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcon {
namespace {

/// About what the interior-point method would take instead.
constexpr int most_exchanges = 12;
/// In scaled variables.
constexpr double tolerated_violation = 1e-10;
/// Relative to the gradient's terms.
constexpr double tolerated_residual = 1e-12;
/// Far below what matters to a minimum, and far above the rounding of a pivot.
constexpr double exchange_ridge = 1e-11;

/// Puts variables exactly on the simple bounds that they are held at.
void snap_to_limits(const IntervalProgram& program, IntervalSolution& solution) {
  for (int row = 0; row < program.rows.rows(); ++row) {
    const double multiplier = solution.multipliers[row];
    if ((multiplier == 0 && !program.is_pinned(row)) || program.rows.row(row).nonZeros() != 1)
      continue;
    const RowMatrix::InnerIterator entry(program.rows, row);
    const double limit = multiplier > 0 ? program.limits.upper[row] : program.limits.lower[row];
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

}  // namespace

SparseMatrix ridge(const Hessian& hessian, double share) {
  const Vector& own = hessian.diagonal();
  const double typical = own.mean() > 0 ? own.mean() : 1;
  return SparseMatrix(Vector(share * (own.array() > 0).select(own, typical)).asDiagonal());
}

std::optional<IntervalSolution> solve_by_exchange(const IntervalProgram& program,
                                                  IntervalSolution guess, Budget& budget) {
  const SparseMatrix added = ridge(*program.hessian, exchange_ridge);
  HeldRows held(program, guess.multipliers);
  Vector& x = guess.x;
  std::unique_ptr<Kkt> kkt;
  RowMatrix fixed;
  Vector gradient = program.hessian->times(x) + program.linear;
  for (int round = 0; round < most_exchanges && !budget.overdue(); ++round) {
    if (!kkt) {
      fixed = rows_of(program.rows, held.rows());
      kkt = program.hessian->factorize(added, fixed, exchange_ridge / 100);
      budget.spend(kkt->factor_work);
      if (!kkt->convex) break;
    }
    // The ridge is centred at the last point, so that repeated steps remove its effect.
    const Kkt::Solution step = kkt->solve(-gradient, held.targets() - fixed * x);
    budget.spend(10 * kkt->response_work);
    x += step.x;
    gradient = program.hessian->times(x) + program.linear;
    guess.multipliers.setZero();
    guess.multipliers(held.rows()) = step.multipliers;
    const double noise =
        tolerated_residual * std::max(max_norm(gradient), max_norm(program.linear));
    if (held.exchange(program.rows * x, guess.multipliers, noise)) {
      kkt.reset();
    } else if (max_norm(gradient + program.rows.transpose() * guess.multipliers) <= 10 * noise) {
      snap_to_limits(program, guess);
      return guess;
    }
  }
  return std::nullopt;
}

std::optional<IntervalSolution> solve(const IntervalProgram& program,
                                      const std::optional<IntervalSolution>& guess,
                                      Budget& budget) {
  if ((program.limits.lower.array() > program.limits.upper.array()).any()) return std::nullopt;
  if (guess) {
    if (auto exact = solve_by_exchange(program, *guess, budget)) return exact;
  }
  std::optional<IntervalSolution> inner = solve_from_inside(program, budget);
  if (!inner) return std::nullopt;
  if (auto exact = solve_by_exchange(program, *inner, budget)) return exact;
  return inner;
}

}  // namespace orcon
