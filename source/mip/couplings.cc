#include "mip/couplings.h"

#include <algorithm>
#include <cmath>

namespace orcon::mip {

int Dice::draw(const Vector& weights) {
  double left = uniform() * weights.sum();
  int last = 0;
  for (int place = 0; place < length(weights) && left > 0; ++place) {
    if (weights[place] > 0) last = place;
    left -= weights[place];
  }
  return last;
}

Couplings::Couplings(const SparseMatrix& rows, int controls,
                     const std::function<int(int)>& control_of) {
  // Any control may join any other.
  constexpr double least_strength = 1e-6;
  Matrix shares = Matrix::Zero(controls, rows.rows());
  for (int column = 0; column < rows.cols(); ++column) {
    const int control = control_of(column);
    for (SparseMatrix::InnerIterator entry(rows, column); control >= 0 && entry; ++entry)
      shares(control, entry.row()) += std::abs(entry.value());
  }
  for (auto row : shares.colwise()) row /= std::max(row.sum(), least_strength);
  strengths_ = (shares * shares.transpose()).array() + least_strength;
}

std::vector<int> Couplings::group_around(int control, int count, Vector open, Dice& dice) const {
  std::vector<int> group;
  Vector pull = strengths_.col(control);
  while (length(group) < count && !open.isZero(0)) {
    if (open[control] == 0) control = dice.draw(pull.cwiseAbs2().cwiseProduct(open));
    group.push_back(control);
    open[control] = 0;
    pull += strengths_.col(control);
  }
  return group;
}

}  // namespace orcon::mip
