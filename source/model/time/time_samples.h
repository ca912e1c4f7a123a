#pragma once

#include <cmath>
#include <vector>

#include "model/time/time_grid.h"

namespace orcon::model {

/// The times at which a function is known. It is linear on each piece of a step.
///
/// Either the samples are the nodes, and each step is one piece. Or each step is cut into pieces by
/// halving, and after the first sample each piece has two: one inside and one at its end. The
/// function may then jump from piece to piece.
class TimeSamples {
 public:
  /// Where a piece's inner sample lies: at the first stage of Alexander's two-stage method.
  static constexpr double inner_share = 1 - M_SQRT1_2;

  struct Piece {
    int step = 0;
    /// How often the step was halved for it.
    int depth = 0;
    /// Its start, as a share of the step.
    double from = 0;

    [[nodiscard]] double share() const { return std::ldexp(1.0, -depth); }
    [[nodiscard]] bool ends_step() const { return from + share() == 1; }
  };

  TimeSamples() = default;
  /// From the depths of the pieces in order. Without any, the samples are the nodes.
  explicit TimeSamples(const TimeGrid& grid, const std::vector<int>& depths = {});

  [[nodiscard]] std::vector<int> depths() const;
  /// Whether each piece lies within one of the other's, on a grid with as many steps.
  [[nodiscard]] bool refines(const TimeSamples& other) const;
  /// With each piece cut in two. The samples must not be the nodes.
  [[nodiscard]] TimeSamples halved() const;
  /// The same for those that begin before a share of their step, of which there is one for each.
  [[nodiscard]] TimeSamples halved_before(const Vector& shares) const;

  [[nodiscard]] const TimeGrid& grid() const { return grid_; }
  [[nodiscard]] bool are_nodes() const { return are_nodes_; }
  [[nodiscard]] const std::vector<Piece>& pieces() const { return pieces_; }
  [[nodiscard]] double duration(const Piece& piece) const {
    return grid_.step(piece.step) * piece.share();
  }

  [[nodiscard]] int count() const { return 1 + length(pieces_) * (are_nodes_ ? 1 : 2); }
  [[nodiscard]] int last_sample(int piece) const { return (piece + 1) * (are_nodes_ ? 1 : 2); }
  [[nodiscard]] bool ends_piece(int sample) const {
    return sample > 0 && (are_nodes_ || sample % 2 == 0);
  }
  /// Of a sample after the first.
  [[nodiscard]] const Piece& piece_of(int sample) const {
    return pieces_[(sample - 1) / (are_nodes_ ? 1 : 2)];
  }
  [[nodiscard]] double share_of_step(int sample) const;
  [[nodiscard]] double time(int sample) const;
  /// The time in steps.
  [[nodiscard]] double position(int sample) const {
    return sample == 0 ? 0 : piece_of(sample).step + share_of_step(sample);
  }
  /// That time itself, even where data are taken just before it.
  [[nodiscard]] double reading_time(int sample) const { return grid_.time(position(sample)); }
  /// -1 for a sample between the nodes.
  [[nodiscard]] int node_at(int sample) const;
  [[nodiscard]] std::vector<int> node_samples() const;

  /// The value at a piece's start is this much of its earlier sample, and the rest of its last.
  [[nodiscard]] double start_weight() const { return are_nodes_ ? 1 : 1 / (1 - inner_share); }
  /// The values at the start of each piece, and at its end.
  [[nodiscard]] Matrix starts(const Matrix& values) const;
  [[nodiscard]] Matrix ends(const Matrix& values) const;

  /// The integral of a square over the piece that ends at `sample`, from the products of the
  /// earlier sample with itself, of the two, and of the last with itself.
  [[nodiscard]] double square_integral(int sample, double earlier, double mixed, double last) const;
  /// The integral of each row's square, with a weight for each row and step if there are any.
  [[nodiscard]] Vector square_integrals(const Matrix& values, const Matrix& weights = {}) const;

 private:
  TimeGrid grid_;
  bool are_nodes_ = true;
  std::vector<Piece> pieces_;
};

}  // namespace orcon::model
