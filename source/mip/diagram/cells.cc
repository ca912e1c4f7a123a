#include "mip/diagram/cells.h"

#include <algorithm>
#include <cmath>

#include "mip/beam.h"
#include "qp/lapack.h"

namespace orcon::mip {
namespace {

/// Sums of the same terms in another order differ by less, as a share of the points' extent.
constexpr double same_point = 1e-11;
/// A size is good enough if it fills this share of the cells that it may.
constexpr double least_filling = 0.7;
constexpr int most_sizes_tried = 6;

/// The cubes are centred on the mean, so a coordinate that hardly varies splits nothing.
Cells cells_of_size(const Matrix& points, const Vector& mean,
                    const std::vector<std::uint64_t>& kinds, double size) {
  struct Slot {
    std::uint64_t key = 0;
    int point = -1;
  };
  std::size_t slots = 4;
  while (slots < 2 * kinds.size()) slots *= 2;
  std::vector<Slot> table(slots);
  Cells cells{std::vector<int>(kinds.size()), 0, size};
  // So that a conversion rounds to the nearest.
  constexpr double shift = 1e12 + 0.5;
  for (int point = 0; point < length(kinds); ++point) {
    std::uint64_t key = kinds[point];
    for (int k = 0; k < points.rows(); ++k)
      key = key * 0x9E3779B97F4A7C15 + static_cast<std::uint64_t>(static_cast<std::int64_t>(
                                           (points(k, point) - mean[k]) / size + shift));
    key = scrambled(key);
    std::size_t place = key >> 20U;
    const auto is_another = [&](const Slot& slot) {
      return slot.point >= 0 && (slot.key != key || kinds[slot.point] != kinds[point]);
    };
    while (is_another(table[place & (slots - 1)])) ++place;
    Slot& slot = table[place & (slots - 1)];
    if (slot.point < 0) slot = {key, point};
    cells.numbers[point] = slot.point == point ? cells.count++ : cells.numbers[slot.point];
  }
  return cells;
}

}  // namespace

Matrix principal_directions(Matrix points, int count) {
  points.colwise() -= Vector(points.rowwise().mean());
  Matrix directions = Matrix::Zero(points.rows(), count);
  if (points.size() == 0) return directions;
  Matrix gram = lapack::product(points, points, lapack::Transposed::left);
  const Vector spreads = lapack::diagonalize(gram);
  for (int k = 0, own = length(spreads) - 1; k < count && own >= 0; ++k, --own) {
    if (spreads[own] > number_rounding * spreads.maxCoeff())
      directions.col(k) = points * gram.col(own) / std::sqrt(spreads[own]);
  }
  return directions;
}

Cells cells_of(const Matrix& points, const std::vector<std::uint64_t>& kinds, int most,
               double guess, Budget& budget) {
  if (kinds.empty()) return {};
  const Vector mean = points.rowwise().mean();
  const double extent = std::max((points.colwise() - mean).cwiseAbs().maxCoeff(), same_point);
  const auto sorted = [&](double size) {
    budget.spend(80.0 * length(kinds));
    return cells_of_size(points, mean, kinds, size);
  };
  if (length(kinds) <= most) {
    Cells cells = sorted(same_point * extent);
    cells.size = 0;
    return cells;
  }
  // One cube of this size holds all points.
  const double largest = 2.1 * extent;
  double size =
      std::clamp(guess > 0 ? guess : extent / std::sqrt(most), same_point * extent, largest);
  Cells best;
  for (int tried = 1;; ++tried) {
    Cells cells = sorted(size);
    const double filling = 1.0 * cells.count / most;
    if (filling <= 1 ? cells.count > best.count : best.count == 0 && size == largest)
      best = std::move(cells);
    if (best.count > 0 && (tried >= most_sizes_tried || best.count >= least_filling * most))
      return best;
    // The cells grow in number about like the square of their fineness, and less once most hold a
    // single point.
    size = std::clamp(size * std::pow(filling / std::sqrt(least_filling), 0.5 * tried),
                      same_point * extent, largest);
  }
}

}  // namespace orcon::mip
