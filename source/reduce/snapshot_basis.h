#pragma once

#include "model/fem/finite_element_model.h"

namespace orcon::reduce {

/// Spans how the state of a body that varies responds to its controls, by a proper orthogonal
/// decomposition of such responses for each quantity. All ranks call each function together. It
/// refers to the model.
class SnapshotBasis {
 public:
  explicit SnapshotBasis(const FiniteElementModel& space)
      : space_(space), blocks_(space.layout.quantities) {}

  /// Takes in a response, with a column for each time and each row times its weight. It keeps what
  /// makes up more than `tolerance` of the responses so far, by their root mean squares.
  void add(const Matrix& states, const Vector& weights, double tolerance);
  /// Lets later responses count for more than those so far.
  void age();

  [[nodiscard]] int size() const;
  /// Orthonormal, and weighted as the responses were.
  [[nodiscard]] Matrix vectors() const;

 private:
  struct Block {
    Matrix vectors;
    /// The sum of the squares of the responses' coordinates.
    Matrix gram;
  };

  void extend(Block& block, Matrix snapshots, double tolerance) const;
  static void compress(Block& block, double tolerance);

  const FiniteElementModel& space_;
  std::vector<Block> blocks_;
};

}  // namespace orcon::reduce
