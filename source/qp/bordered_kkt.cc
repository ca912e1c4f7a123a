#include "qp/bordered_kkt.h"

#include <algorithm>
#include <utility>

#include "qp/growing_cholesky.h"
#include "qp/lapack.h"

namespace orcon::qp {
namespace {

using lapack::Transposed;

/// A fixed row that keeps less than this share of its compliance depends on the earlier ones.
constexpr double least_compliance_share = 1e-12;

class BorderedKkt final : public Kkt {
 public:
  /// The rows are fixed if they have `places`, and otherwise springs with that `softness`.
  BorderedKkt(std::unique_ptr<Kkt> base, Matrix rows, Vector softness, std::vector<int> places)
      : base_(std::move(base)),
        rows_(std::move(rows)),
        softness_(std::move(softness)),
        places_(std::move(places)) {
    convex = base_->convex;
    flat_variables = base_->flat_variables;
    proximal_weight = base_->proximal_weight;
    diagonal = base_->diagonal;
    for (const int row : base_->dependent_rows)
      dependent_rows.push_back(places_.empty() ? row : places_[row]);
    if (!convex) return;
    const double count = length(softness_);
    eliminate();
    factor_work = base_->factor_work +
                  count * (base_->response_work / 2 + count * (length(diagonal) + count) / 5);
    response_work = base_->response_work + count * (length(diagonal) + count);
  }

  [[nodiscard]] Solution solve(const Vector& force, const Vector& targets) const override {
    const Vector ordered = places_.empty() ? targets : Vector(targets(places_));
    const int own = places_.empty() ? 0 : length(softness_);
    const Vector of_base = ordered.head(ordered.size() - own);
    const Vector wanted = own > 0 ? Vector(ordered.tail(own)(kept_)) : Vector::Zero(rows_.cols());
    Vector pull = Vector::Zero(rows_.cols());
    Solution solution;
    for (int pass = 0; pass < 2; ++pass) {
      solution = base_->solve(force - rows_ * pull, of_base);
      Vector change = rows_.transpose() * solution.x - wanted - softness_(kept_).cwiseProduct(pull);
      factor_.solve(change);
      solution.x -= moves_ * change;
      pull += change;
    }
    if (own == 0) return solution;
    Vector all = Vector::Zero(targets.size());
    all.head(of_base.size()) = solution.multipliers;
    all.tail(own)(kept_) = pull;
    solution.multipliers.resize(all.size());
    solution.multipliers(places_) = all;
    return solution;
  }

  [[nodiscard]] Matrix responses(const Matrix& forces) const override {
    Matrix x = base_->responses(forces);
    if (kept_.empty()) return x;
    Matrix pulls = lapack::product(rows_, x, Transposed::left);
    for (int k = 0; k < pulls.cols(); ++k) factor_.solve(pulls.col(k));
    lapack::multiply(x, moves_, pulls, Transposed::none, -1, 1);
    return x;
  }

  [[nodiscard]] double energy(const Vector& x) const override {
    if (!places_.empty()) return base_->energy(x);
    return base_->energy(x) +
           (rows_.transpose() * x).cwiseAbs2().cwiseQuotient(softness_(kept_)).sum();
  }

 private:
  void eliminate() {
    moves_ = base_->responses(rows_);
    const Matrix compliance = lapack::product(rows_, moves_, Transposed::left);
    const int count = length(softness_);
    for (int k = 0; k < count; ++k) {
      Vector column = compliance(kept_, k);
      factor_.forward(column);
      const double pivot = std::max(compliance(k, k) - column.squaredNorm(), 0.0) + softness_[k];
      const double if_free = rows_.col(k).cwiseAbs2().cwiseQuotient(diagonal).sum();
      if (places_.empty() || pivot > least_compliance_share * std::max(compliance(k, k), if_free)) {
        factor_.append(column, pivot);
        kept_.push_back(k);
      } else {
        dependent_rows.push_back(places_[length(places_) - count + k]);
      }
    }
    rows_ = rows_(Eigen::all, kept_).eval();
    moves_ = moves_(Eigen::all, kept_).eval();
  }

  std::unique_ptr<Kkt> base_;
  /// The rows that are kept, and the base's responses to them.
  Matrix rows_;
  Matrix moves_;
  std::vector<int> kept_;
  Vector softness_;
  std::vector<int> places_;
  GrowingCholesky factor_;
};

}  // namespace

std::unique_ptr<Kkt> with_fixed_rows(std::unique_ptr<Kkt> base, Matrix rows,
                                     std::vector<int> places) {
  const Vector rigid = Vector::Zero(rows.cols());
  return std::make_unique<BorderedKkt>(std::move(base), std::move(rows), rigid, std::move(places));
}

std::unique_ptr<Kkt> with_springs(std::unique_ptr<Kkt> base, Matrix rows, const Vector& weights) {
  return std::make_unique<BorderedKkt>(std::move(base), std::move(rows), weights.cwiseInverse(),
                                       std::vector<int>());
}

}  // namespace orcon::qp
