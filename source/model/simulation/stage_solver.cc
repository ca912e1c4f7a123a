#include "model/simulation/stage_solver.h"

#include <Eigen/SparseLU>

#include "model/fem/linear_solver.h"

namespace orcon::model {

struct StageSolver::NodeFactor : Eigen::SparseLU<SparseMatrix> {};

StageSolver::StageSolver(const Balance& balance, Vector is_free)
    : balance_(balance),
      equation_(balance.equation()),
      space_(equation_.space()),
      layout_(equation_.layout()),
      is_free_(std::move(is_free)),
      no_controls_(Vector::Zero(layout_.controls)) {
  if (space_.vertex_count == 0) return;
  Triplets pattern = space_.stiffness.vertex_entries();
  for (auto& entry : pattern) entry = {entry.row(), layout_.entry_of(entry.col()), 0};
  const bool is_direct = is_worth_factorizing(space_);
  const int rows = layout_.first_node();
  symmetric_ = row_matrix(rows, is_direct ? rows : layout_.first_control(), pattern);
  if (is_direct) factor_.emplace().analyzePattern(symmetric_.transpose());
}

Vector StageSolver::sizes(const Vector& state) const {
  Vector own(layout_.quantities);
  for (int k = 0; k < length(own); ++k)
    own[k] = state.segment(k * layout_.vertices, layout_.vertices).lpNorm<Eigen::Infinity>();
  if (space_.team.size() > 1) own = space_.team.max(own);
  return own;
}

double StageSolver::norm(const Vector& rows, const Vector& weights) const {
  return std::sqrt(space_.team.sum(rows.cwiseProduct(weights).squaredNorm()));
}

Vector StageSolver::weights_for(const Vector& state, const Vector& residual, double step) const {
  Vector weights = balance_.diagonal(step);
  weights = (is_free_.array() > 0).select(weights.cwiseInverse(), 0);
  if (layout_.quantities == 1) return weights;
  const Vector own = sizes(state.cwiseAbs().cwiseMax(residual.cwiseProduct(weights).cwiseAbs()));
  for (int k = 0; k < layout_.quantities; ++k)
    weights.segment(k * layout_.vertices, layout_.vertices) *= own[k] > 0 ? 1 / own[k] : 1;
  return weights;
}

Vector StageSolver::times(const Vector& change, double step) const {
  equation_.extend_change(change, no_controls_, extended_);
  Vector product = balance_.stage_change(extended_, step);
  product.array() *= is_free_.array();
  return product;
}

void StageSolver::renew(double step) {
  step_ = step;
  if (layout_.quantities > 1) diagonal_ = balance_.diagonal(step);
  if (space_.vertex_count > 0) renew_mesh(step);
  renew_nodes(step);
}

void StageSolver::renew_nodes(double step) {
  Triplets block = balance_.node_block(step);
  if (layout_.nodes == 0) return;
  const auto is_free = is_free_.segment(layout_.first_node(), layout_.nodes);
  for (auto& entry : block)
    entry = {entry.row(), entry.col(), entry.value() * is_free[entry.row()] * is_free[entry.col()]};
  for (int node = 0; node < layout_.nodes; ++node)
    block.emplace_back(node, node, 1 - is_free[node]);
  const SparseMatrix matrix = row_matrix(layout_.nodes, layout_.nodes, block);
  if (!node_factor_) {
    node_factor_ = std::make_shared<NodeFactor>();
    node_factor_->analyzePattern(matrix);
  }
  node_factor_->factorize(matrix);
}

void StageSolver::renew_mesh(double step) {
  symmetric_.coeffs().setZero();
  balance_.add_symmetric_part(step, symmetric_);
  const Vector is_free = equation_.extended_change(is_free_, no_controls_);
  for (int row = 0; row < symmetric_.rows(); ++row) {
    for (RowMatrix::InnerIterator entry(symmetric_, row); entry; ++entry) {
      if (entry.index() != row) entry.valueRef() *= is_free[row] * is_free[entry.index()];
    }
  }
  if (factor_) return factor_->factorize(symmetric_.transpose());
  multigrid_ = nullptr;
  matrix_ = space_.stiffness.entries->with_entries(
      [&](int row, long column) { return symmetric_.coeff(row, layout_.entry_of(column)); });
  multigrid_ = matrix_->multigrid({});
}

Vector StageSolver::precondition(const Vector& residual, double step) const {
  // The symmetric part is itself no closer to the matrix than this.
  constexpr double inner_tolerance = 0.03;
  const int count = layout_.first_node();
  const bool has_mesh = space_.vertex_count > 0;
  Vector change = Vector::Zero(layout_.size());
  if (has_mesh) {
    if (factor_) {
      change.head(count) = factor_->solve(residual.head(count));
    } else {
      change.head(count) = multigrid_(residual.head(count), inner_tolerance);
    }
    change.array() *= is_free_.array();
  }
  if (!equation_.scenario().body.network.nodes.empty()) {
    const Vector left = has_mesh ? Vector(residual - times(change, step)) : residual;
    if (node_factor_ && node_factor_->info() == Eigen::Success)
      change.segment(count, layout_.nodes) =
          Vector(node_factor_->solve(Vector(left.segment(count, layout_.nodes))));
  }
  if (layout_.quantities == 1) return change;
  equation_.extend_change(change, no_controls_, extended_);
  balance_.add_growth_change(extended_, step, change);
  for (int entry = layout_.vertices; entry < layout_.first_flow(); ++entry)
    change[entry] = is_free_[entry] > 0 ? (residual[entry] + change[entry]) / diagonal_[entry] : 0;
  return change;
}

Vector StageSolver::solve(const Vector& target, const Vector& weights, double step,
                          double tolerance) {
  // A new preconditioner costs about as much as so many iterations.
  constexpr int patience = 4;
  constexpr int most_iterations = 40;
  constexpr double similar_steps = 1.5;
  bool is_new = !(step < similar_steps * step_ && step_ < similar_steps * step);
  Vector residual = target.cwiseProduct(is_free_);
  Vector solution = Vector::Zero(layout_.size());
  const auto dot = [&](const Vector& a, const Vector& b) {
    return space_.team.sum(a.cwiseProduct(weights).dot(b.cwiseProduct(weights)));
  };
  const double allowed = tolerance * tolerance * dot(residual, residual);
  if (!(allowed > 0)) return solution;
  if (is_new) renew(step);
  // Changes, with their products, which are orthonormal.
  std::vector<std::pair<Vector, Vector>> known;
  for (int iteration = 0; iteration < most_iterations; ++iteration) {
    if (iteration == patience && !is_new) renew(step);
    Vector change = precondition(residual, step);
    Vector product = times(change, step);
    for (const auto& [earlier, its_product] : known) {
      const double share = dot(product, its_product);
      change -= share * earlier;
      product -= share * its_product;
    }
    const double size = std::sqrt(dot(product, product));
    if (!(size > 0 && size < infinity)) break;
    change *= 1 / size;
    product *= 1 / size;
    const double share = dot(residual, product);
    solution += share * change;
    residual -= share * product;
    if (dot(residual, residual) <= allowed) break;
    known.emplace_back(std::move(change), std::move(product));
  }
  return solution;
}

void StageSolver::read_meters(const Vector& lack, Vector& state) const {
  if (layout_.heat_flows > 0)
    state.tail(layout_.heat_flows) = space_.team.sum(space_.meters * lack);
}

}  // namespace orcon::model
