#include "qp/standard_form.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcon::qp {
namespace {

/// Collects normalised rows.
class RowCollector {
 public:
  RowCollector(const RowMatrix& jacobian, const Vector& x, const Vector& rows)
      : jacobian_(jacobian), x_(x), rows_(rows) {}

  /// Adds sign * (constraint - limit), linearised, and returns its index.
  int add(Origin::Kind kind, int index, double sign, double limit) {
    const int row = length(origins);
    if (kind == Origin::Kind::variable) {
      entries_.emplace_back(row, index, sign);
      right_sides.push_back(sign * (limit - x_[index]));
      origins.push_back({kind, index, sign});
      return row;
    }
    const double norm = jacobian_.row(index).norm();
    const bool vanishes = !(norm > 1e-12);
    const double factor = vanishes ? sign : sign / norm;
    for (RowMatrix::InnerIterator it(jacobian_, index); it && !vanishes; ++it) {
      entries_.emplace_back(row, it.index(), factor * it.value());
    }
    right_sides.push_back(factor * (limit - rows_[index]));
    origins.push_back({kind, index, factor});
    return row;
  }

  [[nodiscard]] RowMatrix matrix() const {
    return row_matrix(length(origins), length(x_), entries_);
  }

  std::vector<double> right_sides;
  std::vector<Origin> origins;

 private:
  const RowMatrix& jacobian_;
  const Vector& x_;
  const Vector& rows_;
  Triplets entries_;
};

}  // namespace

std::vector<int> StandardForm::local_among(std::vector<int> rows) const {
  const auto is_wide = [&](int row) {
    return hessian->extent_of(inequalities, row) != Hessian::Extent::stage;
  };
  rows.erase(std::remove_if(rows.begin(), rows.end(), is_wide), rows.end());
  return rows;
}

Linearization linearize(const Problem& problem, const Vector& x,
                        std::shared_ptr<const Hessian> hessian) {
  const Structure& structure = problem.structure();
  const RowMatrix jacobian = jacobian_matrix(problem, x);
  const Vector rows = problem.rows(x);
  RowCollector equalities(jacobian, x, rows);
  RowCollector inequalities(jacobian, x, rows);
  Linearization form;

  const auto add_limits = [&](Origin::Kind kind, const Bounds& bounds) {
    for (int i = 0; i < length(bounds.lower); ++i) {
      if (bounds.lower[i] == bounds.upper[i]) {
        equalities.add(kind, i, 1, bounds.upper[i]);
        continue;
      }
      for (const double sign : {1.0, -1.0}) {
        const double limit = sign > 0 ? bounds.upper[i] : bounds.lower[i];
        if (std::isinf(limit)) continue;
        form.enforced.push_back(inequalities.add(kind, i, sign, limit));
      }
    }
  };
  add_limits(Origin::Kind::variable, structure.variables);
  add_limits(Origin::Kind::row, structure.rows);

  std::vector<int> side_of_row(structure.row_count(), -1);
  const auto side = [&](int row) {
    int& index = side_of_row[row];
    if (index < 0) index = inequalities.add(Origin::Kind::pair_side, row, 1, 0);
    return index;
  };
  for (const auto& [first, second] : structure.pairs) {
    form.pairs.push_back({side(first), side(second)});
  }

  form.hessian = std::move(hessian);
  form.linear = problem.gradient(x);
  form.constant = problem.objective(x);
  form.equalities = equalities.matrix();
  form.targets = to_vector(equalities.right_sides);
  form.equality_origins = std::move(equalities.origins);
  form.inequalities = inequalities.matrix();
  form.limits = to_vector(inequalities.right_sides);
  form.inequality_origins = std::move(inequalities.origins);
  return form;
}

std::vector<int> nearer_sides(const std::vector<OrPair>& pairs, const Vector& values) {
  std::vector<int> sides;
  sides.reserve(pairs.size());
  for (const auto& [first, second] : pairs) {
    sides.push_back(values[first] <= values[second] ? first : second);
  }
  return sides;
}

}  // namespace orcon::qp
