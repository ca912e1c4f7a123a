#include "model/time/time_samples.h"

namespace orcon::model {

TimeSamples::TimeSamples(const TimeGrid& grid, const std::vector<int>& depths)
    : grid_(grid), are_nodes_(depths.empty()) {
  Piece next;
  for (const int depth : are_nodes_ ? std::vector<int>(grid.steps, 0) : depths) {
    next.depth = depth;
    pieces_.push_back(next);
    next = next.ends_step() ? Piece{next.step + 1, 0, 0}
                            : Piece{next.step, 0, next.from + next.share()};
  }
}

std::vector<int> TimeSamples::depths() const {
  std::vector<int> all;
  for (const Piece& piece : pieces_) {
    if (!are_nodes_) all.push_back(piece.depth);
  }
  return all;
}

bool TimeSamples::refines(const TimeSamples& other) const {
  auto outer = other.pieces_.begin();
  for (const Piece& piece : pieces_) {
    if (piece.step + piece.from >= outer->step + outer->from + outer->share()) ++outer;
    if (piece.depth < outer->depth) return false;
  }
  return true;
}

TimeSamples TimeSamples::halved() const { return halved_before(Vector::Ones(grid_.steps)); }

TimeSamples TimeSamples::halved_before(const Vector& shares) const {
  std::vector<int> deeper;
  for (const Piece& piece : pieces_) {
    const int cuts = piece.from < shares[piece.step] ? 1 : 0;
    deeper.insert(deeper.end(), 1 + cuts, piece.depth + cuts);
  }
  return TimeSamples(grid_, deeper);
}

double TimeSamples::share_of_step(int sample) const {
  const Piece& piece = piece_of(sample);
  return piece.from + piece.share() * (ends_piece(sample) ? 1 : inner_share);
}

double TimeSamples::time(int sample) const {
  if (are_nodes_ || sample == 0) return grid_.time(sample);
  return just_before(reading_time(sample));
}

int TimeSamples::node_at(int sample) const {
  if (sample == 0) return 0;
  return ends_piece(sample) && piece_of(sample).ends_step() ? piece_of(sample).step + 1 : -1;
}

std::vector<int> TimeSamples::node_samples() const {
  std::vector<int> samples;
  for (int sample = 0; sample < count(); ++sample) {
    if (node_at(sample) >= 0) samples.push_back(sample);
  }
  return samples;
}

Matrix TimeSamples::ends(const Matrix& values) const {
  return values(Eigen::all, Eigen::seqN(last_sample(0), pieces_.size(), last_sample(0)));
}

Matrix TimeSamples::starts(const Matrix& values) const {
  if (are_nodes_) return values.leftCols(grid_.steps);
  return start_weight() * values(Eigen::all, Eigen::seqN(1, pieces_.size(), 2)) +
         (1 - start_weight()) * ends(values);
}

double TimeSamples::square_integral(int sample, double earlier, double mixed, double last) const {
  const double own = start_weight();
  const double rest = 1 - own;
  return duration(piece_of(sample)) / 3 *
         (own * own * earlier + own * (2 * rest + 1) * mixed + (rest * rest + rest + 1) * last);
}

Vector TimeSamples::square_integrals(const Matrix& values, const Matrix& weights) const {
  Vector integrals = Vector::Zero(values.rows());
  for (int piece = 0; piece < length(pieces_); ++piece) {
    const int sample = last_sample(piece);
    for (int row = 0; row < values.rows(); ++row) {
      const double earlier = values(row, sample - 1);
      const double last = values(row, sample);
      integrals[row] += (weights.size() > 0 ? weights(row, pieces_[piece].step) : 1) *
                        square_integral(sample, earlier * earlier, earlier * last, last * last);
    }
  }
  return integrals;
}

}  // namespace orcon::model
