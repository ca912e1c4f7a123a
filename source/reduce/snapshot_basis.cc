#include "reduce/snapshot_basis.h"

#include "qp/lapack.h"

namespace orcon::reduce {
namespace {

/// For each quantity. Each step of a plan costs the cube of the sum.
constexpr int most_vectors = 150;

}  // namespace

void SnapshotBasis::extend(Block& block, Matrix snapshots, double tolerance) const {
  using lapack::Transposed;
  const auto products = [&](const Matrix& left, const Matrix& right) {
    return space_.team.sum(lapack::product(left, right, Transposed::left));
  };
  const auto remove_span = [&](Matrix& columns) {
    Matrix known = products(block.vectors, columns);
    lapack::multiply(columns, block.vectors, known, Transposed::none, -1, 1);
    return known;
  };
  // An orthonormal basis of the directions whose squares add up to more than the least.
  const auto directions = [&](const Matrix& columns, double least) -> Matrix {
    Matrix axes = products(columns, columns);
    if (axes.trace() <= least) return columns.leftCols(0);
    const Vector squares = lapack::diagonalize(axes);
    const long count =
        (squares.array() > std::max(least, number_rounding * max_norm(squares))).count();
    return lapack::product(
        columns,
        axes.rightCols(count) * squares.tail(count).cwiseSqrt().cwiseInverse().asDiagonal());
  };
  const Matrix known = remove_span(snapshots);
  Matrix more = directions(snapshots, tolerance * tolerance);
  if (more.cols() > 0) {
    // A second pass restores what rounding has cost the first.
    remove_span(more);
    more = directions(more, 0.5);
  }
  const long size = known.rows() + more.cols();
  Matrix coordinates(size, snapshots.cols());
  coordinates.topRows(known.rows()) = known;
  coordinates.bottomRows(more.cols()) = products(more, snapshots);
  block.vectors.conservativeResize(Eigen::NoChange, size);
  block.vectors.rightCols(more.cols()) = more;
  block.gram.conservativeResizeLike(Matrix::Zero(size, size));
  lapack::multiply(block.gram, coordinates, coordinates, Transposed::right, 1, 1);
}

void SnapshotBasis::compress(Block& block, double tolerance) {
  if (block.gram.size() == 0) return;
  const Vector squares = lapack::diagonalize(block.gram);
  const long count =
      std::min<long>((squares.array() > tolerance * tolerance).count(), most_vectors);
  block.vectors = lapack::product(block.vectors, block.gram.rightCols(count));
  block.gram = squares.tail(count).asDiagonal();
}

void SnapshotBasis::add(const Matrix& states, const Vector& weights, double tolerance) {
  // Products with this many columns run at the processor's speed, and their squares stay small.
  constexpr long batch = 32;
  const int count = space_.layout.vertices;
  for (int quantity = 0; quantity < length(blocks_); ++quantity) {
    Block& block = blocks_[quantity];
    block.vectors.conservativeResize(count, Eigen::NoChange);
    const auto own = weights.segment(quantity * count, count).asDiagonal() *
                     states.middleRows(quantity * count, count);
    const double size = std::sqrt(space_.team.sum(own.squaredNorm()));
    if (!(size > 0 && size < infinity)) continue;
    // Each batch spreads over the whole time, so that the first ones find most directions.
    const long batches = (states.cols() + batch - 1) / batch;
    for (long first = 0; first < batches; ++first) {
      extend(block, own(Eigen::all, Eigen::seq(first, Eigen::last, batches)) / size,
             tolerance / std::sqrt(batches));
      if (block.gram.rows() > 2 * most_vectors) compress(block, tolerance / std::sqrt(batches));
    }
    compress(block, tolerance);
  }
}

void SnapshotBasis::age() {
  constexpr double kept_weight = 0.25;
  for (Block& block : blocks_) block.gram *= kept_weight;
}

int SnapshotBasis::size() const {
  long sum = 0;
  for (const Block& block : blocks_) sum += block.vectors.cols();
  return static_cast<int>(sum);
}

Matrix SnapshotBasis::vectors() const {
  Matrix all = Matrix::Zero(space_.layout.size(), size());
  long column = 0;
  for (int quantity = 0; quantity < length(blocks_); ++quantity) {
    const Matrix& own = blocks_[quantity].vectors;
    all.block(quantity * own.rows(), column, own.rows(), own.cols()) = own;
    column += own.cols();
  }
  return all;
}

}  // namespace orcon::reduce
