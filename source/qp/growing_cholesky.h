#pragma once

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "core/algebra.h"

namespace orcon::qp {

/// The factor U of a matrix U'U that gains and loses rows and columns.
class GrowingCholesky {
 public:
  /// x <- U'^-1 x
  void forward(Eigen::Ref<Vector> x) const {
    for (int k = 0; k < size_; ++k) {
      x[k] = (x[k] - upper_.col(k).head(k).dot(x.head(k))) / upper_(k, k);
    }
  }

  /// x <- U^-1 x
  void backward(Eigen::Ref<Vector> x) const {
    for (int k = size_ - 1; k >= 0; --k) {
      x[k] /= upper_(k, k);
      x.head(k) -= x[k] * upper_.col(k).head(k);
    }
  }

  /// x <- (U'U)^-1 x
  void solve(const Eigen::Ref<Vector>& x) const {
    forward(x);
    backward(x);
  }

  /// Takes the new column after `forward`, and the positive pivot that remains.
  void append(const Eigen::Ref<const Vector>& column, double pivot) {
    if (size_ == upper_.cols()) {
      const int capacity = std::max(17, size_ + size_ / 2) | 1;
      upper_.conservativeResize(capacity, capacity);
    }
    upper_.col(size_).head(size_) = column;
    upper_(size_, size_) = std::sqrt(pivot);
    ++size_;
  }

  /// Closes the gap and restores the triangle with Givens rotations.
  void remove(int index) {
    --size_;
    rotations_.clear();
    for (int k = index; k < size_; ++k) {
      auto column = upper_.col(k);
      column.head(k + 2) = upper_.col(k + 1).head(k + 2);
      for (int i = index; i < k; ++i) {
        const auto [cosine, sine] = rotations_[i - index];
        const double above = column[i];
        column[i] = cosine * above + sine * column[i + 1];
        column[i + 1] = cosine * column[i + 1] - sine * above;
      }
      const double norm = std::sqrt(column[k] * column[k] + column[k + 1] * column[k + 1]);
      rotations_.emplace_back(column[k] / norm, column[k + 1] / norm);
      column[k] = norm;
    }
  }

  void clear() { size_ = 0; }

 private:
  Matrix upper_;
  int size_ = 0;
  std::vector<std::pair<double, double>> rotations_;
};

}  // namespace orcon::qp
