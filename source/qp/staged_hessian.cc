// The staged form, for long horizons.

#include <cmath>
#include <utility>

#include "qp/lapack.h"
#include "qp/null_space.h"
#include "qp/stages.h"

namespace orcon::qp {
namespace {

using lapack::Transposed;

/// The work of one stage of the recursion. Much of it is the overhead of small matrices.
double riccati_work(const Stages& stages) {
  const double size = stages.modes() + stages.controls();
  return size * size * (stages.controls() + 2) + 3000 +
         stages.modes() * (stages.dynamics->work() - stages.modes());
}

double reading_work(const Stages& stages) {
  return std::pow(stages.modes() + 2 * stages.controls(), 2) / 2;
}

/// Going back in time, the cost from each stage on is a quadratic form in that stage's state.
class RiccatiKkt final : public NullSpaceKkt {
 public:
  RiccatiKkt(const HessianInStages& hessian, const Stages& stages, const SparseMatrix& added,
             const RowMatrix& fixed, double least_curvature)
      : NullSpaceKkt(hessian, added, fixed, least_curvature),
        stages_(stages),
        n_(stages.modes()),
        m_(stages.controls()),
        roots_(m_, m_ * stages.count),
        couplings_(n_ + m_, m_ * stages.count),
        curved_(m_, m_),
        pivots_(m_, m_),
        free_end_(length(space_.free_variables)) {
    recur();
    factor_work =
        stages.count * riccati_work(stages) + length(reading_weights_) * reading_work(stages);
    response_work = stages.count * (3.0 * (n_ + m_) * m_ + 100 + stages.dynamics->work() - n_);
  }

  [[nodiscard]] Matrix responses(const Matrix& forces) const override {
    if (forces.cols() == 1) return sweep<Vector>(forces);
    return sweep<Matrix>(forces);
  }

 private:
  void recur() {
    const int q = n_ + m_;
    CostToGo cost(stages_, stages_.end_cost);
    for (int stage = stages_.count - 1; stage >= 0; --stage) {
      stages_.step_to(stage) < 0 ? cost.step_back(stage)
                                 : cost.step_back(stage, cost_of_step(stage));
      add_entries(stage, cost.form.bottomRightCorner(2 * m_, 2 * m_));
      find_root(stage, cost.form.bottomRightCorner(m_, m_));
      auto scaled = couplings_.middleCols(stage * m_, m_);
      scaled = cost.form.topRightCorner(q, m_).lazyProduct(roots_.middleCols(stage * m_, m_));
      lapack::multiply(cost.form.topLeftCorner(q, q), scaled, scaled, Transposed::right, -1, 1);
    }
  }

  /// With the weights of the stage's readings. The stages must come in falling order.
  const Matrix& cost_of_step(int stage) {
    const int end = reading_end_;
    while (reading_end_ > 0 && stages_.reading_stages[reading_end_ - 1] >= stage) --reading_end_;
    if (reading_end_ == end) return stages_.step(stage).cost;
    const auto own = stages_.readings.middleCols(reading_end_, end - reading_end_);
    step_cost_ = stages_.step(stage).cost;
    lapack::multiply(step_cost_,
                     own * reading_weights_.segment(reading_end_, own.cols()).asDiagonal(), own,
                     Transposed::right, 1, 1);
    return step_cost_;
  }

  /// Adds the entries in this stage's columns, and their mirror images, for (w[k-1], w[k]).
  void add_entries(int stage, lapack::Out controls) const {
    const int first = (stage - 1) * m_;
    for (int column = m_; column < 2 * m_; ++column) {
      for (SparseMatrix::InnerIterator it(added_, first + column); it; ++it) {
        const int row = it.index() - first;
        if (row < 2 * m_) controls(row, column) += it.value();
        if (row < m_) controls(column, row) += it.value();
      }
    }
  }

  void find_root(int stage, const Eigen::Ref<const Matrix>& curvature) {
    const int end = free_end_;
    while (free_end_ > 0 && space_.free_variables[free_end_ - 1] >= stage * m_) --free_end_;
    const int count = end - free_end_;
    roots_.middleCols(stage * m_, m_).setZero();
    auto basis = roots_.middleCols(stage * m_, count);
    for (int k = 0; k < count; ++k) {
      for (SparseMatrix::InnerIterator it(space_.basis, free_end_ + k); it; ++it)
        basis(it.index() - stage * m_, k) = it.value();
    }
    auto curved = curved_.leftCols(count);
    curved = curvature.lazyProduct(basis);
    auto lower = pivots_.topLeftCorner(count, count);
    lower = basis.transpose().lazyProduct(curved);
    cholesky_with_flats(lower, free_end_);
    for (int k = 0; k < count; ++k) {
      for (int j = 0; j < k; ++j) basis.col(k) -= lower(k, j) * basis.col(j);
      basis.col(k) /= lower(k, k);
    }
  }

  /// Products with one column are too small for BLAS.
  template <typename Columns, typename Result, typename Left, typename Right>
  static void add_product(Result&& result, const Left& left, const Right& right, bool transposed,
                          double factor) {
    if constexpr (std::is_same_v<Columns, Vector>) {
      for (int k = 0; k < left.cols(); ++k) {
        if (transposed) {
          result[k] += factor * left.col(k).dot(right);
        } else {
          result += factor * right[k] * left.col(k);
        }
      }
    } else {
      lapack::multiply(result, left, right, transposed ? Transposed::left : Transposed::none,
                       factor, 1);
    }
  }

  template <typename Columns>
  [[nodiscard]] Columns sweep(const Matrix& forces) const {
    const int q = n_ + m_;
    Columns x = Columns::Zero(forces.rows(), forces.cols());
    // By rows: the modes, the controls before a step and those after it.
    Columns u = Columns::Zero(q + m_, forces.cols());
    constexpr int stages_between_drops = 32;
    int last = stages_.count - 1;
    while (last > 0 && forces.middleRows(last * m_, m_).isZero(0)) --last;
    for (int stage = last; stage >= 0; --stage) {
      u.bottomRows(m_) = u.middleRows(n_, m_) + forces.middleRows(stage * m_, m_);
      u.middleRows(n_, m_).setZero();
      if (const int step = stages_.step_to(stage); step >= 0) {
        add_product<Columns>(u.bottomRows(2 * m_), stages_.step(stage).gain, u.topRows(n_), true,
                             1);
        stages_.dynamics->backward(step, u.topRows(n_));
      }
      auto own = x.middleRows(stage * m_, m_);
      add_product<Columns>(own, roots_.middleCols(stage * m_, m_), u.bottomRows(m_), true, 1);
      add_product<Columns>(u.topRows(q), couplings_.middleCols(stage * m_, m_), own, false, -1);
      if (stage % stages_between_drops == 0) drop_negligible(u);
    }
    u.setZero();
    for (int stage = 0; stage < stages_.count; ++stage) {
      auto own = x.middleRows(stage * m_, m_);
      add_product<Columns>(own, couplings_.middleCols(stage * m_, m_), u.topRows(q), true, -1);
      u.bottomRows(m_).setZero();
      add_product<Columns>(u.bottomRows(m_), roots_.middleCols(stage * m_, m_), own, false, 1);
      own = u.bottomRows(m_);
      if (const int step = stages_.step_to(stage); step >= 0) {
        stages_.dynamics->forward(step, u.topRows(n_));
        add_product<Columns>(u.topRows(n_), stages_.step(stage).gain, u.bottomRows(2 * m_), false,
                             1);
      }
      u.middleRows(n_, m_) = own;
      if (stage % stages_between_drops == 0) drop_negligible(u);
    }
    return x;
  }

  const Stages& stages_;
  int n_;
  int m_;
  /// By stage, w[k] = root (root' force - coupling' (z[k-1], w[k-1])). With the inverse curvature
  /// on the null space kept as such a square, a nearly flat direction spoils no other.
  Matrix roots_;
  Matrix couplings_;
  /// For the stage at hand.
  Matrix curved_;
  Matrix pivots_;
  Matrix step_cost_;
  int free_end_;
  int reading_end_ = length(reading_weights_);
};

class StagedHessian final : public HessianInStages {
 public:
  StagedHessian(Stages stages, Vector diagonal)
      : HessianInStages(stages.controls()),
        stages_(std::move(stages)),
        diagonal_(std::move(diagonal)) {
    reading_stages = stages_.reading_stages;
    linear_scale = stages_.linear_scale;
  }

  [[nodiscard]] Vector times(const Vector& x) const override { return stages_.times(x); }
  [[nodiscard]] const Vector& diagonal() const override { return diagonal_; }

  [[nodiscard]] std::shared_ptr<const Hessian> part(int first, int count) const override {
    const int m = stages_.controls();
    return std::make_shared<StagedHessian>(stages_.part(first / m, count / m),
                                           diagonal_.segment(first, count));
  }

  [[nodiscard]] std::shared_ptr<const Hessian> identity() const override {
    return staged_hessian(stages_.identity());
  }

 private:
  [[nodiscard]] std::unique_ptr<Kkt> factorize_stages(const SparseMatrix& added,
                                                      const RowMatrix& fixed,
                                                      double least_curvature) const override {
    return std::make_unique<RiccatiKkt>(*this, stages_, added, fixed, least_curvature);
  }

  [[nodiscard]] Matrix read(const Matrix& x) const override {
    Matrix values(reading_stages.size(), x.cols());
    for (int k = 0; k < x.cols(); ++k) values.col(k) = stages_.read(x.col(k));
    return values;
  }

  [[nodiscard]] Matrix push(const Matrix& weights) const override {
    Matrix all(diagonal_.size(), weights.cols());
    for (int column = 0; column < weights.cols(); ++column) {
      Matrix forces = Matrix::Zero(stages_.readings.rows(), stages_.count + 1);
      for (int k = 0; k < weights.rows(); ++k) {
        if (weights(k, column) != 0)
          forces.col(reading_stages[k]) += weights(k, column) * stages_.readings.col(k);
      }
      all.col(column) = stages_.pulled_back(std::move(forces));
    }
    return all;
  }

  Stages stages_;
  Vector diagonal_;
};

}  // namespace

std::shared_ptr<const Hessian> staged_hessian(Stages stages) {
  Vector diagonal = stages.diagonal();
  return std::make_shared<StagedHessian>(std::move(stages), std::move(diagonal));
}

std::shared_ptr<const Hessian> cheaper_hessian(Stages stages) {
  // LAPACK does five multiplications for each that the recursion does, and needs size^3 / 6.
  const double size = stages.count * stages.controls();
  const double readings = length(stages.reading_stages);
  if (size * size * (size / 30 + readings / 5) >
      stages.count * riccati_work(stages) + readings * reading_work(stages))
    return staged_hessian(std::move(stages));
  return dense_hessian(stages.dense(), stages.controls(), stages.dense_readings(),
                       stages.reading_stages, stages.linear_scale);
}

}  // namespace orcon::qp
