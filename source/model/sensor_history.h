#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "core/algebra.h"

namespace orcon::model {

/// The range of a sensor that is held still counts as this share of its value, which is well above
/// what the linear solves leave in it.
inline constexpr double least_share_of_size = 1e-5;

/// Interpolates a row of values that has a column for each of the ascending positions.
[[nodiscard]] inline double value_at(const Matrix& values, int row,
                                     const std::vector<double>& positions, double position) {
  const auto after = std::lower_bound(positions.begin(), positions.end() - 1, position);
  const long column = after - positions.begin();
  if (column == 0 || *after <= position) return values(row, column);
  const double share = (*after - position) / (*after - after[-1]);
  return (1 - share) * values(row, column) + share * values(row, column - 1);
}

/// What the sensors read at the nodes, and perhaps in between. A *position* is a time in steps.
struct SensorHistory {
  /// What stands for a vertex where a sensor is a mean.
  static constexpr long no_vertex = -1;

  std::vector<double> positions;
  /// A row for each sensor and a column for each position.
  Matrix readings;
  /// The same with the numbers of the vertices that give a max or a min. May be empty.
  Matrix vertices;

  [[nodiscard]] double at(int sensor, double position) const {
    return value_at(readings, sensor, positions, position);
  }
  /// The least and the most that each sensor reads.
  [[nodiscard]] std::pair<Vector, Vector> extremes() const {
    // Row by row would stride through the memory.
    std::pair<Vector, Vector> found(readings.col(0), readings.col(0));
    for (const auto& column : readings.colwise()) {
      found.first = found.first.cwiseMin(column);
      found.second = found.second.cwiseMax(column);
    }
    return found;
  }
  [[nodiscard]] long vertex_at(int sensor, double position) const {
    auto nearest = std::lower_bound(positions.begin(), positions.end() - 1, position);
    if (nearest != positions.begin() && position - nearest[-1] < *nearest - position) --nearest;
    return static_cast<long>(vertices(sensor, nearest - positions.begin()));
  }
};

}  // namespace orcon::model
