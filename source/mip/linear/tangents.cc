// The curvature of the objective as a few squares, by a Cholesky factorisation with pivots that
// ends early, and each square as the most of its tangents. Both steps only lower the objective.

#include <algorithm>
#include <cmath>

#include "mip/linear/model_writer.h"

namespace orcon::mip {
namespace {

/// Curvature that can add less than this share of the size is left out.
constexpr double negligible_curvature = 1e-3;
/// More would make each solve as dear as one of the QP itself.
constexpr double most_square_entries = 1e5;
/// On either side of the centre. Each lies a constant factor beyond the last.
constexpr int tangents_per_side = 8;
/// Tangents that are nearer than this factor gain under 4%.
constexpr double least_spacing = 1.5;

/// r^2 / 2 for r = row, as pieces of r with rising slopes.
void write_square(ModelWriter& writer, Affine row, int stage, double nearest, double farthest) {
  const Range range = writer.range_of(row);
  const double reach = std::min(std::max(-range.lower, range.upper), farthest);
  if (!(reach > nearest)) return;
  const double spacing =
      std::max(std::pow(reach / nearest, 1.0 / (tangents_per_side - 1)), least_spacing);
  const LinearModel::Column piece{ColumnKind::dependent, stage};
  row.add(-1, writer.add_column(piece, {-nearest / 2, nearest / 2}));
  for (const double sign : {1.0, -1.0}) {
    double begin = nearest / 2;
    double slope = nearest;
    for (; begin < (sign > 0 ? range.upper : -range.lower); slope *= spacing) {
      const double end = slope * least_spacing > reach ? infinity : slope * (1 + spacing) / 2;
      row.add(-sign, writer.add_column(piece, {0, end - begin}, slope));
      begin = end;
    }
  }
  writer.add_row(row, {0, 0});
}

}  // namespace

void write_squares(ModelWriter& writer, const Vector& centre, double size, Budget& budget) {
  const DisjunctiveQp& program = *writer.model.program;
  const Hessian& hessian = *program.form().hessian;
  const int count = length(centre);
  const Bounds bounds = program.variable_bounds();
  writer.model.has_no_squares =
      hessian.diagonal().head(std::max(count - 2 * program.stage_width(), 0)).isZero(0);
  // A variable moves by about its unit.
  Vector moves = (bounds.upper - bounds.lower).cwiseMin(1.0).cwiseAbs2();
  // A little weight that smooths a control under prices would count only for a zigzag.
  if (centre.dot(hessian.times(centre)) / 2 < negligible_curvature * size) {
    const int width = program.stage_width();
    for (int control = 0; control < width; ++control) {
      if (max_norm(centre.reshaped(width, count / width).row(control)) > touching_distance)
        moves.reshaped(width, count / width).row(control).setZero();
    }
  }
  Vector left = hessian.diagonal();
  const auto most_left = [&] { return left.cwiseMax(0.0).dot(moves) / 2; };
  std::vector<std::pair<int, Eigen::SparseVector<double>>> squares;
  for (double entries = 0;
       most_left() > negligible_curvature * size && entries < most_square_entries;) {
    int pivot = 0;
    left.cwiseProduct(moves).maxCoeff(&pivot);
    Vector row = hessian.times(Vector::Unit(count, pivot));
    for (const auto& [own_pivot, square] : squares) {
      if (const double factor = square.coeff(pivot); factor != 0) row -= factor * square;
    }
    budget.spend(200.0 * count + entries);
    if (!(row[pivot] > least_safe_curvature * hessian.diagonal()[pivot])) {
      left[pivot] = 0;
      continue;
    }
    row /= std::sqrt(row[pivot]);
    left -= row.cwiseAbs2();
    left[pivot] = 0;
    squares.emplace_back(pivot, row.sparseView(max_norm(row), 1e3 * number_rounding));
    entries += static_cast<double>(squares.back().second.nonZeros());
  }

  // Within the nearest tangents, all squares together miss a hundredth of the size.
  const double nearest = std::sqrt(0.08 * size / std::max(length(squares), 1));
  // Beyond the farthest, one square alone costs many times the size.
  const double farthest = std::sqrt(50 * size);
  for (const auto& [pivot, square] : squares) {
    Affine row = Affine::of_number(-square.dot(centre));
    for (Eigen::SparseVector<double>::InnerIterator entry(square); entry; ++entry)
      row.terms.emplace_back(entry.index(), entry.value());
    write_square(writer, std::move(row), pivot / program.stage_width(), nearest, farthest);
  }
}

}  // namespace orcon::mip
