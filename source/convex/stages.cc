#include "convex/stages.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "convex/lapack.h"

namespace orcon {
namespace {

using lapack::Transposed;

/// A response that has decayed this far is cut off, since subnormal numbers are slow.
constexpr double negligible_response = 1e-100;

/// The u of each stage's step as a column, and one more whose head is the last state.
Matrix trajectory(const Stages& stages, const Vector& x, bool starts_with_step) {
  const int n = stages.modes();
  const int m = stages.controls();
  Matrix u = Matrix::Zero(n + 2 * m, stages.count + 1);
  u.block(n, 1, m, stages.count) = u.block(n + m, 0, m, stages.count) = x.reshaped(m, stages.count);
  lapack::multiply(u.block(0, 1, n, stages.count), stages.gain, u.block(n, 0, 2 * m, stages.count));
  if (!starts_with_step) {
    u.col(0).setZero();
    u.col(1).head(n).setZero();
  }
  for (int k = 1; k < stages.count; ++k) {
    auto modes = u.col(k + 1).head(n).array();
    modes += stages.decay.array() * u.col(k).head(n).array();
    if (k % 16 == 0) modes = (modes.abs() > negligible_response).select(modes, 0);
  }
  return u;
}

/// The same for a unit of each control at stage 0. Column (count - 1 - k) m + c belongs to control
/// c and the step to stage k, so that it also describes the last step for a unit at that column's
/// own variable. `ends` has the state after that step.
struct UnitResponses {
  explicit UnitResponses(const Stages& stages)
      : steps(stages.step_cost.rows(), stages.count * stages.controls()),
        ends(stages.end_cost.rows(), steps.cols()) {
    const int m = stages.controls();
    for (int control = 0; control < m; ++control) {
      const Matrix u = trajectory(stages, Vector::Unit(steps.cols(), control), true);
      for (int k = 0; k < stages.count; ++k) {
        steps.col((stages.count - 1 - k) * m + control) = u.col(k);
        ends.col((stages.count - 1 - k) * m + control) = u.col(k + 1).head(ends.rows());
      }
    }
  }

  Matrix steps;
  Matrix ends;
};

}  // namespace

Vector Stages::times(const Vector& x) const {
  const int n = modes();
  const int m = controls();
  const Matrix u = trajectory(*this, x, starts_with_step);
  Matrix forces = lapack::product(step_cost, u);
  forces.col(count).head(n + m) = end_cost * u.col(count).head(n + m);
  return pulled_back(std::move(forces));
}

Vector Stages::read(const Vector& x) const {
  const Matrix u = trajectory(*this, x, starts_with_step);
  Vector values(reading_stages.size());
  for (int k = 0; k < length(values); ++k)
    values[k] = readings.col(k).dot(u.col(reading_stages[k]));
  return values;
}

Matrix Stages::dense_readings() const {
  const int m = controls();
  Matrix matrix = Matrix::Zero(length(reading_stages), count * m);
  if (reading_stages.empty()) return matrix;
  const Matrix by_lag = lapack::product(readings, UnitResponses(*this).steps, Transposed::left);
  for (int k = 0; k < matrix.rows(); ++k) {
    const int reached = (reading_stages[k] + 1) * m;
    matrix.row(k).head(reached) = by_lag.row(k).tail(reached);
  }
  for (int k = 0; k < m && !starts_with_step; ++k) matrix.col(k) = read(Vector::Unit(count * m, k));
  return matrix;
}

Vector Stages::reading_lengths() const {
  if (reading_stages.empty()) return {};
  const Matrix responses = UnitResponses(*this).steps;
  const Matrix gram = lapack::product(responses, responses, Transposed::right);
  return lapack::product(gram, readings)
      .cwiseProduct(readings)
      .colwise()
      .sum()
      .cwiseAbs()
      .cwiseSqrt();
}

Vector Stages::pulled_back(Matrix forces) const {
  const int n = modes();
  const int m = controls();
  for (int k = count - 1; k > 0; --k)
    forces.col(k).head(n) += decay.cwiseProduct(forces.col(k + 1).head(n));
  lapack::multiply(forces.block(n, 0, 2 * m, count), gain, forces.block(0, 1, n, count),
                   Transposed::left, 1, 1);
  if (!starts_with_step) forces.col(0).setZero();
  return (forces.block(n + m, 0, m, count) + forces.block(n, 1, m, count)).reshaped();
}

Vector Stages::diagonal() const {
  const int m = controls();
  const UnitResponses units(*this);
  Vector entries =
      lapack::product(step_cost, units.steps).cwiseProduct(units.steps).colwise().sum();
  for (int k = length(entries) - m - 1; k >= 0; --k) entries[k] += entries[k + m];
  entries += lapack::product(end_cost, units.ends).cwiseProduct(units.ends).colwise().sum();
  for (int k = 0; k < m && !starts_with_step; ++k)
    entries[k] = times(Vector::Unit(entries.size(), k))[k];
  return entries;
}

Matrix Stages::dense() const {
  const int m = controls();
  const int size = count * m;
  const UnitResponses units(*this);
  // An entry is that of the next stages' variables, plus the cost of one more step.
  Matrix matrix =
      lapack::product(units.steps, lapack::product(step_cost, units.steps), Transposed::left);
  for (int k = size - m - 1; k >= 0; --k)
    matrix.col(k).head(size - m) += matrix.col(k + m).tail(size - m);
  lapack::multiply(matrix, units.ends, lapack::product(end_cost, units.ends), Transposed::left, 1,
                   1);
  for (int k = 0; k < m && !starts_with_step; ++k) matrix.col(k) = times(Vector::Unit(size, k));
  return matrix.selfadjointView<Eigen::Lower>();
}

Stages Stages::identity() const {
  Stages plain = *this;
  plain.end_cost.setZero();
  plain.step_cost.setZero();
  plain.step_cost.diagonal().tail(2 * controls()).setConstant(0.5);
  plain.linear_scale = 0;
  return plain;
}

Stages Stages::part(int first, int part_count) const {
  const int n = modes();
  const int m = controls();
  Stages result{part_count, decay, gain, step_cost, end_cost, starts_with_step || first > 0};
  result.linear_scale = linear_scale;
  const auto begin = std::lower_bound(reading_stages.begin(), reading_stages.end(), first);
  const auto end = std::lower_bound(begin, reading_stages.end(), first + part_count);
  result.readings = readings.middleCols(begin - reading_stages.begin(), end - begin);
  for (auto stage = begin; stage != end; ++stage) result.reading_stages.push_back(*stage - first);
  if (first + part_count == count) return result;

  // The modes decay freely after one more step, and that cost is summed by doubling.
  Eigen::ArrayXXd later = end_cost.topLeftCorner(n, n);
  Eigen::ArrayXXd cost = step_cost.topLeftCorner(n, n);
  Eigen::ArrayXXd factor = decay * decay.transpose();
  for (int steps = count - first - part_count - 1; steps > 0; steps /= 2) {
    if (steps % 2 == 1) later = cost + factor * later;
    cost += factor * cost;
    factor = (factor.abs() > negligible_response).select(factor.square(), 0);
  }
  Matrix step(n, n + m);
  step << Matrix(decay.asDiagonal()), gain.leftCols(m);
  result.end_cost = step_cost.topLeftCorner(n + m, n + m) +
                    lapack::product(step, lapack::product(later.matrix(), step), Transposed::left);
  return result;
}

}  // namespace orcon
