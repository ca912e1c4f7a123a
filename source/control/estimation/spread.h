#pragma once

#include "core/algebra.h"

/// A covariance as the product of a *spread* with its transpose, which keeps it definite and small.
namespace orcon::control {

/// With further independent errors, one in each column.
[[nodiscard]] Matrix widened(const Matrix& spread, const Matrix& errors);

/// With only the columns that matter. Each block of rows begins at one of the `firsts`, and
/// all blocks count alike.
[[nodiscard]] Matrix compressed(const Matrix& spread, const std::vector<long>& firsts);

/// Kalman's update in Potter's form, for a reading of one row with this noise. It returns how much
/// each row moves for each unit by which the reading exceeds it.
[[nodiscard]] Vector take_reading(Matrix& spread, long row, double noise);

}  // namespace orcon::control
