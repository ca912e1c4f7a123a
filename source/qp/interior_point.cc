// Mehrotra's predictor-corrector method. Each finite limit is an inequality Gx + s = h with a
// slack s and a multiplier z; pinned rows are eliminated by the factorisation, or if they reach
// beyond a stage, held by stiff springs whose multipliers are updated. Each step has
// proximal terms in x and in z, which keep it accurate where H is flat and z / s is huge.

#include <algorithm>
#include <cmath>
#include <limits>

#include "qp/interval_program.h"

namespace orcon::qp {
namespace {

using Array = Eigen::ArrayXd;

constexpr int most_iterations = 60;
/// Of the residuals and of the mean product sz, in scaled variables.
constexpr double inner_tolerance = 1e-11;
/// What is still accepted once the iterations are used up.
constexpr double acceptable_error = 1e-9;
/// Relative to H. The rounding of the largest z / s must stay below the least curvature.
constexpr double inner_ridge = 1e-8;
constexpr double largest_weight = 1e7;
/// How much of the way to the boundary a step may go.
constexpr double boundary_share = 0.995;
/// Multipliers that grow by this factor show that there is no feasible point.
constexpr double divergence = 1e12;
/// Of a slack to its multiplier, or the other way round.
constexpr double clear_ratio = 1e-6;
/// In scaled variables, no useful point lies this far out.
constexpr double useful_reach = 1e6;

/// Rows over the horizon enter by a Schur complement, which loses as many digits as their weights
/// exceed the least curvature. Under prices only the ridge gives curvature, so it starts larger.
double first_ridge_share(const IntervalProgram& program) {
  constexpr double bordered_ridge = 1e-4;
  for (int row = 0; row < program.rows.rows() && program.hessian->linear_scale > 0; ++row) {
    if (program.hessian->extent_of(program.rows, row) == Hessian::Extent::horizon)
      return bordered_ridge * std::min(program.hessian->linear_scale, 1.0) + inner_ridge;
  }
  return inner_ridge;
}

struct NewtonStep {
  Vector x;
  /// The change of the springs' multipliers.
  Vector tension;
  Array slacks;
  Array multipliers;
};

class InteriorPoint {
 public:
  InteriorPoint(const IntervalProgram& program, Budget& budget)
      : program_(program),
        budget_(budget),
        sizes_(ridge(*program.hessian, 1)),
        softness_(1 / largest_weight / Vector(sizes_.diagonal()).mean()) {
    std::vector<double> signs;
    for (int row = 0; row < program.rows.rows(); ++row) {
      if (program.is_pinned(row)) (program.is_local(row) ? pinned_ : sprung_).push_back(row);
      has_wide_rows_ = has_wide_rows_ || !program.is_local(row);
      for (const double sign : {1.0, -1.0}) {
        if (program.is_pinned(row) || std::isinf(limit(row, sign))) continue;
        origins_.push_back(row);
        signs.push_back(sign);
      }
    }
    signs_ = to_vector(signs);
    limits_.resize(signs_.size());
    for (int k = 0; k < length(signs); ++k) limits_[k] = signs[k] * limit(origins_[k], signs[k]);
    fixed_ = rows_of(program.rows, pinned_);
    targets_ = program.limits.upper(pinned_);
  }

  QpResult run() {
    QpResult solution = iterate(1);
    // Multipliers that start far too small use up the iterations in growing.
    if (solution.outcome == QpResult::Outcome::failed && has_run_out_) {
      // The springs let a multiplier change only so fast, and stiffer ones cost digits.
      constexpr double most_stiffening = 100;
      const double force = max_norm(multipliers_);
      softness_ /= std::clamp(std::sqrt(force), 1.0, most_stiffening);
      solution = iterate(force);
    }
    return solution;
  }

 private:
  QpResult iterate(double force) {
    ridge_share_ = first_ridge_share(program_);
    if (!start()) return {};
    multipliers_ *= force;
    const double first_size = std::max(max_norm(multipliers_), 1.0);
    Array is_active = Array::Zero(slacks_.size());
    const double size =
        std::max({max_norm(program_.linear), program_.hessian->diagonal().mean(), 1.0});
    // No exchange may follow for rows beyond a stage, and a weakly active one is off by the root of
    // this.
    const double final_product = has_wide_rows_ ? 1e-4 * inner_tolerance : inner_tolerance;
    const int most_further_iterations = has_wide_rows_ ? 10 : most_iterations;
    int further_iterations = 0;
    QpResult acceptable;
    for (int iteration = 0; iteration < most_iterations && !budget_.overdue(); ++iteration) {
      const Vector gradient = program_.hessian->times(x_) + program_.linear;
      const Vector values = program_.values(x_);
      const Array excess = sides_in(values) + slacks_ - limits_;
      stretch_ = values(sprung_) - program_.limits.upper(sprung_);
      const Vector pulls = on_rows(signs_ * multipliers_, tension_);
      if (has_wide_rows_ && program_.is_refuted_by(pulls, useful_reach))
        return QpResult::without_point(QpResult::Outcome::infeasible, pulls);
      const double mean = slacks_.size() > 0 ? (slacks_ * multipliers_).mean() : 0;
      if (mean <= acceptable_error) {
        const auto [residual, of_pinned] = beside_pinned(gradient + program_.force(pulls));
        const double error =
            std::max({mean, max_norm(excess), max_norm(stretch_), max_norm(residual) / size});
        if (error <= acceptable_error) {
          acceptable = {QpResult::Outcome::solved, x_, infinity,
                        on_rows(is_active * signs_ * multipliers_, tension_)};
          acceptable.multipliers(pinned_) = -of_pinned;
        }
        if (error <= inner_tolerance && mean <= final_product) break;
        if (acceptable.found() && ++further_iterations > most_further_iterations) break;
      }
      if (!(max_norm(multipliers_) < divergence * first_size) ||
          !factorize(multipliers_ / padded_slacks()))
        break;

      NewtonStep step = newton_step(gradient, excess, Array::Zero(slacks_.size()));
      if (mean > 0) {
        const double reach = std::min(1.0, longest(step));
        const double predicted =
            ((slacks_ + reach * step.slacks) * (multipliers_ + reach * step.multipliers)).mean();
        const double aim = std::max(mean * std::pow(predicted / mean, 3), final_product / 10);
        step = newton_step(gradient, excess, aim - reach * step.slacks * step.multipliers);
      }
      const double share = std::min(1.0, boundary_share * longest(step));
      // At an active limit the slack falls faster than the multiplier, whatever their units.
      // Once the products stop falling that is noise, so a clear ratio comes first.
      is_active = (slacks_ < clear_ratio * multipliers_ ||
                   (step.slacks / slacks_ < step.multipliers / multipliers_ &&
                    clear_ratio * slacks_ < multipliers_))
                      .cast<double>();
      // The ridge leaves this residual. Along a gentle slope it would hold the point back for ever.
      const double drag = ridge_share_ * max_norm(sizes_ * step.x) / size;
      if (drag > std::max(mean, inner_tolerance))
        ridge_share_ = std::max(ridge_share_ / 10, inner_ridge);
      x_ += share * step.x;
      tension_ += share * step.tension;
      slacks_ += share * step.slacks;
      multipliers_ += share * step.multipliers;
      has_run_out_ = iteration + 1 == most_iterations;
    }
    return acceptable;
  }

  [[nodiscard]] double limit(int row, double sign) const {
    return sign > 0 ? program_.limits.upper[row] : program_.limits.lower[row];
  }
  [[nodiscard]] Array sides_in(const Vector& values) const {
    return signs_ * values(origins_).array();
  }
  /// Sums values of the inequalities and of the springs by their rows.
  [[nodiscard]] Vector on_rows(const Array& values, const Vector& of_springs) const {
    Vector sums = Vector::Zero(program_.rows.rows());
    sums(sprung_) = of_springs;
    for (int k = 0; k < length(origins_); ++k) sums[origins_[k]] += values[k];
    return sums;
  }

  [[nodiscard]] Array padded_slacks() const { return slacks_ + softness_ * multipliers_; }

  /// Splits a force into what the pinned rows cannot bear, and their multipliers.
  [[nodiscard]] Kkt::Solution beside_pinned(const Vector& force) {
    if (pinned_.empty()) return {force, {}};
    const int count = length(force);
    if (!projection_)
      projection_ =
          sparse_hessian(scaled_identity(count, 1), true)
              ->factorize(SparseMatrix(count, count), fixed_.leftCols(count), least_safe_curvature);
    return projection_->solve(force, 0 * targets_);
  }

  bool factorize(const Array& weights) {
    kkt_ = factorize_weighted(*program_.hessian, ridge_share_ * sizes_, program_.rows,
                              on_rows(weights, Vector::Constant(length(sprung_), 1 / softness_)),
                              fixed_, std::numeric_limits<double>::epsilon());
    budget_.spend(kkt_->factor_work + 6 * kkt_->response_work + 200.0 * length(origins_));
    return kkt_->convex;
  }

  /// Meets the pinned rows, near the middle of narrow intervals. False if they contradict.
  bool start() {
    const Array widths = (program_.limits.upper - program_.limits.lower)(origins_);
    const Array room = (widths / 2).min(1.0);
    if (!factorize(room.inverse())) return false;
    const Array wanted = (limits_ - room).min(0.0);
    tension_.setZero(length(sprung_));
    const Vector pulls =
        on_rows(signs_ * wanted / room, program_.limits.upper(sprung_) / softness_);
    x_ = kkt_->solve(program_.force(pulls) - program_.linear, targets_).x;
    const Array distances = limits_ - sides_in(program_.values(x_));
    slacks_ = distances.abs().max(room);
    multipliers_ = std::max(1.0, max_norm(distances.min(0.0))) * room / slacks_;
    return max_norm(fixed_.leftCols(x_.size()) * x_ - targets_) <=
           1e2 * inner_tolerance * (1 + max_norm(x_));
  }

  /// Toward the point without residuals at which the products sz have these values.
  [[nodiscard]] NewtonStep newton_step(const Vector& gradient, const Array& excess,
                                       const Array& products) const {
    const Array padded = padded_slacks();
    const Array change = (products + multipliers_ * (excess - slacks_)) / padded;
    NewtonStep step;
    step.x = kkt_->responses(-gradient - program_.force(on_rows(signs_ * (multipliers_ + change),
                                                                tension_ + stretch_ / softness_)));
    const Vector moves = program_.values(step.x);
    step.tension = (stretch_ + moves(sprung_)) / softness_;
    step.multipliers = change + multipliers_ * sides_in(moves) / padded;
    step.slacks = (products - slacks_ * step.multipliers) / multipliers_ - slacks_;
    return step;
  }

  /// The multiple of a step at which a slack or a multiplier reaches zero.
  [[nodiscard]] double longest(const NewtonStep& step) const {
    return 1 / max_norm((step.slacks / slacks_).min(step.multipliers / multipliers_).min(0.0));
  }

  const IntervalProgram& program_;
  Budget& budget_;
  /// The curvature of each variable, of which the ridge is a share.
  SparseMatrix sizes_;
  double ridge_share_ = 0;
  double softness_;
  /// Without such rows a branch is seldom infeasible, and that shows at once.
  bool has_wide_rows_ = false;
  std::vector<int> sprung_;
  std::vector<int> pinned_;
  RowMatrix fixed_;
  Vector targets_;
  /// The row, the sign and the h of each inequality.
  std::vector<int> origins_;
  Array signs_;
  Array limits_;

  std::unique_ptr<Kkt> projection_;
  std::unique_ptr<Kkt> kkt_;
  Vector x_;
  Array slacks_;
  Array multipliers_;
  Vector tension_;
  Vector stretch_;
  bool has_run_out_ = false;
};

}  // namespace

QpResult solve_from_inside(const IntervalProgram& program, Budget& budget) {
  return InteriorPoint(program, budget).run();
}

}  // namespace orcon::qp
