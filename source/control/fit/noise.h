#pragma once

#include <vector>

#include "core/algebra.h"

namespace orcon::control {

/// Consecutive residuals of one sensor in one experiment.
struct ResidualSeries {
  /// Series of one experiment follow each other.
  int experiment = 0;
  /// They do not decrease.
  const std::vector<double>* times = nullptr;
};

/// The noise that the residuals of a fit show. In each series it is white noise plus a part whose
/// correlation fades exponentially in time, and series of one experiment may move together. It is
/// found by restricted maximum likelihood, which allows for what the fit has absorbed.
class Noise {
 public:
  /// The columns of `absorbed` span the changes of the residuals that the fit could make. Without
  /// residuals to spare, the noise is white and has the deviation 1.
  Noise(std::vector<ResidualSeries> series, const Vector& residuals, const Matrix& absorbed);

  /// Of the sum of the errors times these weights. It is widened as Student's distribution is, for
  /// the few independent residuals that it may rest on.
  [[nodiscard]] double variance(const Vector& weights) const;
  /// In which the correlation falls to 1/e, and the share of the variance that has it.
  [[nodiscard]] double memory() const { return shape_.memory; }
  [[nodiscard]] double lasting_share() const { return shape_.share; }

 private:
  struct Shape {
    double memory = 1;
    double share = 0;
  };
  /// The Kalman filter that makes such noise white, with an entry for each residual.
  struct Filter {
    Vector decays;
    Vector gains;
    Vector deviations;
  };

  [[nodiscard]] Filter filter_for(const Shape& shape) const;
  /// `data` has a column for each residual, with that residual last.
  [[nodiscard]] Shape likeliest_shape(const Matrix& data) const;
  /// For each experiment, with a row for each of its times and a column for each series.
  [[nodiscard]] std::vector<Matrix> by_time(const Vector& values) const;
  [[nodiscard]] static Matrix whitened(const Filter& filter, Matrix data);

  std::vector<ResidualSeries> series_;
  /// The number of residuals less those that the fit has used up.
  double spare_;
  /// The deviation of each.
  Vector sizes_;
  Shape shape_;
  Filter filter_;
  /// Among the series of each experiment.
  std::vector<Matrix> correlations_;
};

}  // namespace orcon::control
