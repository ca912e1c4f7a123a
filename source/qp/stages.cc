#include "qp/stages.h"

#include <algorithm>

namespace orcon::qp {
namespace {

using lapack::Transposed;

/// What has decayed is dropped after so many stages, in which it cannot become subnormal.
constexpr int stages_between_drops = 16;

/// Calls `visit(stage, columns)` back in time, with the columns of the stage's own controls in the
/// cost from its step on.
template <typename Visit>
void for_each_coupling(const Stages& stages, const Visit& visit) {
  CostToGo cost(stages, stages.end_cost);
  for (int stage = stages.count - 1; stage >= 0; --stage) {
    cost.step_back(stage);
    visit(stage, cost.form.rightCols(stages.controls()));
    if (stage % stages_between_drops == 0) drop_negligible(cost.form);
  }
}

}  // namespace

CostToGo::CostToGo(const Stages& stages, const Matrix& end)
    : form(Matrix::Zero(end.rows() + stages.controls(), end.rows() + stages.controls())),
      stages_(stages),
      mixed_(stages.modes(), 2 * stages.controls()),
      controls_(2 * stages.controls(), 2 * stages.controls()) {
  form.topLeftCorner(end.rows(), end.cols()) = end;
}

void CostToGo::step_back(int stage, const Matrix& step_cost) {
  const int n = stages_.modes();
  const int m = stages_.controls();
  controls_.setZero();
  controls_.bottomRightCorner(m, m) = form.block(n, n, m, m);
  if (const int step = stages_.step_to(stage); step < 0) {
    form.setZero();
  } else {
    const Matrix& gain = stages_.step(stage).gain;
    const auto carried = form.block(0, n, n, m);
    lapack::multiply(mixed_, form.topLeftCorner(n, n), gain);
    mixed_.rightCols(m) += carried;
    controls_ += step_cost.bottomRightCorner(2 * m, 2 * m) + gain.transpose().lazyProduct(mixed_);
    controls_.bottomRows(m) += carried.transpose().lazyProduct(gain);
    stages_.dynamics->carry_back(step, form.topLeftCorner(n, n));
    stages_.dynamics->backward(step, mixed_);
    form.topLeftCorner(n, n) += step_cost.topLeftCorner(n, n);
    form.topRightCorner(n, 2 * m) = step_cost.topRightCorner(n, 2 * m) + mixed_;
    form.bottomLeftCorner(2 * m, n) = form.topRightCorner(n, 2 * m).transpose();
  }
  form.bottomRightCorner(2 * m, 2 * m) = controls_;
}

Matrix Stages::after_step(int stage, const lapack::In& u) const {
  const int n = modes();
  const int m = controls();
  Matrix s = Matrix::Zero(n + m, u.cols());
  s.bottomRows(m) = u.bottomRows(m);
  if (step_to(stage) < 0) return s;
  s.topRows(n) = u.topRows(n);
  dynamics->forward(step_to(stage), s.topRows(n));
  lapack::multiply(s.topRows(n), step(stage).gain, u.bottomRows(2 * m), Transposed::none, 1, 1);
  return s;
}

Matrix Stages::before_step(int stage, const lapack::In& s) const {
  const int n = modes();
  const int m = controls();
  Matrix u = Matrix::Zero(n + 2 * m, s.cols());
  u.bottomRows(m) = s.bottomRows(m);
  if (step_to(stage) < 0) return u;
  u.topRows(n) = s.topRows(n);
  dynamics->backward(step_to(stage), u.topRows(n));
  lapack::multiply(u.bottomRows(2 * m), step(stage).gain, s.topRows(n), Transposed::left, 1, 1);
  return u;
}

void Stages::for_each_response(const std::function<void(int, const lapack::In&)>& visit) const {
  const int q = modes() + controls();
  const int m = controls();
  Matrix u = Matrix::Zero(q + m, count * m);
  for (int stage = 0; stage < count; ++stage) {
    auto reached = u.leftCols((stage + 1) * m);
    reached.bottomRightCorner(m, m).setIdentity();
    visit(stage, reached);
    reached.topRows(q) = after_step(stage, reached);
    reached.bottomRows(m).setZero();
    if (stage % stages_between_drops == 0) drop_negligible(reached);
  }
}

Matrix Stages::trajectory(const Vector& x) const {
  const int n = modes();
  const int m = controls();
  const int begin = first > 0 ? 0 : 1;
  Matrix u = Matrix::Zero(n + 2 * m, count + 1);
  u.block(n, 1, m, count) = u.block(n + m, 0, m, count) = x.reshaped(m, count);
  u.leftCols(begin).setZero();
  dynamics->add_products(&Dynamics::Step::gain, Transposed::none, step_to(begin),
                         u.block(n, begin, 2 * m, count - begin),
                         u.block(0, begin + 1, n, count - begin));
  Matrix z(n, 1);
  for (int k = 1; k < count; ++k) {
    z.col(0) = u.col(k).head(n);
    dynamics->forward(step_to(k), z);
    u.col(k + 1).head(n) += z.col(0);
    if (k % stages_between_drops == 0) drop_negligible(u.block(0, k + 1, n, 1));
  }
  return u;
}

Vector Stages::pulled_back(Matrix forces) const {
  const int n = modes();
  const int m = controls();
  const int begin = first > 0 ? 0 : 1;
  Matrix z(n, 1);
  for (int k = count - 1; k > 0; --k) {
    z.col(0) = forces.col(k + 1).head(n);
    dynamics->backward(step_to(k), z);
    forces.col(k).head(n) += z.col(0);
  }
  dynamics->add_products(&Dynamics::Step::gain, Transposed::left, step_to(begin),
                         forces.block(0, begin + 1, n, count - begin),
                         forces.block(n, begin, 2 * m, count - begin));
  forces.leftCols(begin).setZero();
  return (forces.block(n + m, 0, m, count) + forces.block(n, 1, m, count)).reshaped();
}

Vector Stages::times(const Vector& x) const {
  const int begin = first > 0 ? 0 : 1;
  const Matrix u = trajectory(x);
  Matrix forces = Matrix::Zero(u.rows(), u.cols());
  dynamics->add_products(&Dynamics::Step::cost, Transposed::none, step_to(begin),
                         u.middleCols(begin, count - begin),
                         forces.middleCols(begin, count - begin));
  lapack::multiply(forces.topRightCorner(end_cost.rows(), 1), end_cost,
                   u.topRightCorner(end_cost.rows(), 1));
  return pulled_back(std::move(forces));
}

Vector Stages::diagonal() const {
  const int m = controls();
  Vector entries(count * m);
  for_each_coupling(*this, [&](int stage, const lapack::In& columns) {
    entries.segment(stage * m, m) = columns.bottomRows(m).diagonal();
  });
  return entries;
}

Matrix Stages::dense() const {
  const int m = controls();
  Matrix couplings(modes() + 2 * m, count * m);
  for_each_coupling(*this, [&](int stage, const lapack::In& columns) {
    couplings.middleCols(stage * m, m) = columns;
  });
  Matrix matrix(count * m, count * m);
  for_each_response([&](int stage, const lapack::In& u) {
    lapack::multiply(matrix.block(0, stage * m, u.cols(), m), u, couplings.middleCols(stage * m, m),
                     Transposed::left);
  });
  return matrix.selfadjointView<Eigen::Upper>();
}

Vector Stages::read(const Vector& x) const {
  const Matrix u = trajectory(x);
  Vector values(reading_stages.size());
  for (int k = 0; k < length(values); ++k)
    values[k] = readings.col(k).dot(u.col(reading_stages[k]));
  return values;
}

Matrix Stages::dense_readings() const {
  Matrix matrix = Matrix::Zero(length(reading_stages), count * controls());
  if (reading_stages.empty()) return matrix;
  for_each_response([&](int stage, const lapack::In& u) {
    const auto [begin, end] = std::equal_range(reading_stages.begin(), reading_stages.end(), stage);
    const long row = begin - reading_stages.begin();
    if (step_to(stage) >= 0)
      lapack::multiply(matrix.block(row, 0, end - begin, u.cols()),
                       readings.middleCols(row, end - begin), u, Transposed::left);
  });
  return matrix;
}

Vector Stages::reading_lengths() const {
  if (reading_stages.empty()) return {};
  const Matrix responses = dynamics->last_responses(first + count - 1);
  const Matrix gram = lapack::product(responses, responses, Transposed::right);
  return lapack::product(gram, readings)
      .cwiseProduct(readings)
      .colwise()
      .sum()
      .cwiseAbs()
      .cwiseSqrt();
}

Stages Stages::identity() const {
  Stages plain = *this;
  plain.end_cost.setZero();
  plain.dynamics = dynamics->changed([&](Dynamics::Step& step) {
    step.cost.setZero();
    step.cost.diagonal().tail(2 * controls()).setConstant(0.5);
  });
  plain.linear_scale = 0;
  return plain;
}

Stages Stages::part(int first_stage, int part_count) const {
  const int n = modes();
  const int q = n + controls();
  const int end_stage = first_stage + part_count;
  Stages result{part_count, dynamics, end_cost, first + first_stage};
  result.linear_scale = linear_scale;
  const auto begin = std::lower_bound(reading_stages.begin(), reading_stages.end(), first_stage);
  const auto end = std::lower_bound(begin, reading_stages.end(), end_stage);
  result.readings = readings.middleCols(begin - reading_stages.begin(), end - begin);
  for (auto stage = begin; stage != end; ++stage)
    result.reading_stages.push_back(*stage - first_stage);
  if (end_stage == count) return result;
  // The state runs freely after one more step.
  CostToGo later(*this, Matrix::Zero(q, q));
  later.form.topLeftCorner(n, n) = dynamics->free_cost(
      step_to(end_stage + 1), step_to(count),
      [&](const Dynamics::Step& step) { return step.cost.topLeftCorner(n, n); },
      end_cost.topLeftCorner(n, n));
  later.step_back(end_stage);
  result.end_cost = later.form.topLeftCorner(q, q);
  return result;
}

}  // namespace orcon::qp
