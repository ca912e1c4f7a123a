#include "control/fit/noise.h"

#include <Eigen/Cholesky>
#include <algorithm>

namespace orcon::control {
namespace {

/// Fewer spare residuals say nothing of a correlation. A series with fewer says little of its own
/// size, and mostly takes that of the others.
constexpr double fewest_for_a_shape = 10;

/// Each series has its own size, as the user's Noise is seldom right.
Vector sizes_of(const std::vector<ResidualSeries>& series, const Vector& residuals) {
  const double pooled = residuals.squaredNorm() / length(residuals);
  Vector sizes(residuals.size());
  long first = 0;
  for (const ResidualSeries& own : series) {
    const int count = length(*own.times);
    const double square = residuals.segment(first, count).squaredNorm() / count;
    const double trust = count / (count + fewest_for_a_shape);
    sizes.segment(std::exchange(first, first + count), count)
        .setConstant(
            std::sqrt(std::pow(square > 0 ? square : pooled, trust) * std::pow(pooled, 1 - trust)));
  }
  return sizes;
}

/// Its last entry is the length of what the other rows leave of the last.
Vector pivots_of(const Matrix& rows) {
  return Matrix(rows.lazyProduct(rows.transpose())).llt().matrixLLT().diagonal();
}

}  // namespace

Noise::Noise(std::vector<ResidualSeries> series, const Vector& residuals, const Matrix& absorbed)
    : series_(std::move(series)),
      spare_(static_cast<double>(residuals.size() - absorbed.cols())),
      sizes_(Vector::Ones(residuals.size())) {
  filter_ = filter_for(shape_);
  if (spare_ < 1) return;
  if (residuals.isZero(0)) {
    sizes_.setZero();
    return;
  }
  sizes_ = sizes_of(series_, residuals);
  Matrix data(absorbed.cols() + 1, residuals.size());
  data << absorbed.transpose(), residuals.transpose();
  data *= sizes_.cwiseInverse().asDiagonal();
  if (spare_ >= fewest_for_a_shape) shape_ = likeliest_shape(data);
  filter_ = filter_for(shape_);
  const Matrix white = whitened(filter_, data);
  const auto slopes = white.topRows(absorbed.cols());
  Vector left = white.bottomRows(1).transpose();
  if (absorbed.cols() > 0)
    left -= slopes.transpose() * Matrix(slopes * slopes.transpose()).ldlt().solve(slopes * left);
  sizes_ *= left.norm() / std::sqrt(spare_);
  for (const Matrix& own : spare_ >= fewest_for_a_shape ? by_time(left) : std::vector<Matrix>()) {
    const Matrix unit = own.colwise().normalized();
    Matrix& correlation = correlations_.emplace_back(unit.transpose() * unit);
    correlation = correlation.array().isFinite().select(correlation, 0);
    correlation.diagonal().setOnes();
  }
}

Noise::Filter Noise::filter_for(const Shape& shape) const {
  Filter filter{Vector(sizes_.size()), Vector(sizes_.size()), Vector(sizes_.size())};
  int row = 0;
  for (const ResidualSeries& own : series_) {
    double unknown = 0;
    double earlier = -infinity;
    for (const double time : *own.times) {
      const double decay = std::exp((std::exchange(earlier, time) - time) / shape.memory);
      unknown = shape.share + decay * decay * (unknown - shape.share);
      const double variance = unknown + 1 - shape.share;
      filter.decays[row] = decay;
      filter.gains[row] = unknown / variance;
      filter.deviations[row] = std::sqrt(variance);
      unknown *= 1 - filter.gains[row++];
    }
  }
  return filter;
}

Matrix Noise::whitened(const Filter& filter, Matrix data) {
  Vector expected = Vector::Zero(data.rows());
  for (int row = 0; row < data.cols(); ++row) {
    const double scale = 1 / filter.deviations[row];
    for (int k = 0; k < data.rows(); ++k) {
      expected[k] *= filter.decays[row];
      const double surprise = data(k, row) - expected[k];
      expected[k] += filter.gains[row] * surprise;
      data(k, row) = scale * surprise;
    }
  }
  return data;
}

Noise::Shape Noise::likeliest_shape(const Matrix& data) const {
  // The search is in the logarithms of the memory and of the odds of the share.
  constexpr double largest_log_odds = 12;
  constexpr double finest_step = 0.2;
  constexpr double least_gain = 0.1;
  // Akaike's price for two more parameters, lest white noise seem correlated.
  constexpr double price_of_a_shape = 4;
  double longest = 0;
  double spacing = infinity;
  for (const ResidualSeries& own : series_) {
    const double span = own.times->back() - own.times->front();
    longest = std::max(longest, span);
    if (span > 0) spacing = std::min(spacing, span / (length(*own.times) - 1));
  }
  if (longest == 0) return {};
  const Bounds box{Eigen::Vector2d(std::log(spacing / 2), -largest_log_odds),
                   Eigen::Vector2d(std::log(longest), largest_log_odds)};
  const auto shape_at = [](const Vector& point) {
    return Shape{std::exp(point[0]), 1 / (1 + std::exp(-point[1]))};
  };
  // Twice the negative logarithm of the restricted likelihood.
  const auto unlikeliness = [&](const Shape& shape) {
    const Filter filter = filter_for(shape);
    const Eigen::ArrayXd logarithms = pivots_of(whitened(filter, data)).array().log();
    return 2 * (filter.deviations.array().log().sum() + logarithms.sum() +
                (spare_ - 1) * logarithms[logarithms.size() - 1]);
  };
  Vector best = box.lower;
  double least = infinity;
  const auto improves = [&](const Vector& wanted) {
    const Vector point = clamped(wanted, box);
    const double value = point == best ? infinity : unlikeliness(shape_at(point));
    if (!(value < least)) return false;
    least = value;
    best = point;
    return true;
  };
  constexpr int first_memories = 4;
  for (int k = 0; k < first_memories; ++k)
    improves(
        Eigen::Vector2d(box.lower[0] + (k + 0.5) / first_memories * (box.upper - box.lower)[0], 0));
  // A longer memory with more of the variance changes little from row to row, which is a valley.
  const std::array<Eigen::Vector2d, 3> ways{{{0, 1}, {1, 1}, {1, 0}}};
  for (double step = 1; step >= finest_step;) {
    const double before = least;
    for (const Eigen::Vector2d& way : ways) {
      if (!improves(best + step * way)) improves(best - step * way);
    }
    if (!(least < before - least_gain)) step /= 2;
  }
  return least + price_of_a_shape < unlikeliness({}) ? shape_at(best) : Shape();
}

std::vector<Matrix> Noise::by_time(const Vector& values) const {
  std::vector<Matrix> all;
  int row = 0;
  for (auto first = series_.begin(), end = first; first != series_.end(); first = end) {
    std::vector<double> times;
    for (; end != series_.end() && end->experiment == first->experiment; ++end) {
      std::vector<double> both;
      std::set_union(times.begin(), times.end(), end->times->begin(), end->times->end(),
                     std::back_inserter(both));
      times = std::move(both);
    }
    Matrix& own = all.emplace_back(Matrix::Zero(length(times), end - first));
    for (auto series = first; series != end; ++series) {
      int place = 0;
      for (const double time : *series->times) {
        while (times[place] < time) ++place;
        own(place++, series - first) = values[row++];
      }
    }
  }
  return all;
}

double Noise::variance(const Vector& weights) const {
  // What each independent surprise adds to the sum, through its own residual and all later ones.
  const Vector scaled = weights.cwiseProduct(sizes_);
  Vector effects(scaled.size());
  double later = 0;
  for (int row = length(scaled) - 1; row >= 0; --row) {
    effects[row] = filter_.deviations[row] * (scaled[row] + filter_.gains[row] * later);
    later = filter_.decays[row] * (scaled[row] + later);
  }
  double sum = correlations_.empty() ? effects.squaredNorm() : 0;
  const std::vector<Matrix> together = by_time(effects);
  for (int k = 0; k < length(correlations_); ++k)
    sum += (together[k] * correlations_[k]).cwiseProduct(together[k]).sum();
  if (spare_ < 1 || !(sum > 0)) return std::max(sum, 0.0);
  // Correlation makes fewer residuals independent, and must be learnt from them as well.
  const double inflation = std::max(effects.squaredNorm() / scaled.squaredNorm(), 1.0);
  const double freedom = std::max(spare_ / (2 * inflation - 1), 2.0);
  // The first terms of Student's quantile over the normal one, at two deviations.
  const double widening = 1 + 1.25 / freedom + 1.53 / (freedom * freedom);
  return widening * widening * sum;
}

}  // namespace orcon::control
