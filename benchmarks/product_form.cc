#include "product_form.h"

#include <algorithm>

namespace orcon::job {

ProductForm::ProductForm(const Problem& original)
    : original_(original), structure_(original.structure()), entries_(structure_.row_count()) {
  const Structure& given = original.structure();
  for (int k = 0; k < length(given.jacobian); ++k) entries_[given.jacobian[k].row].push_back(k);
  int row = given.row_count();
  structure_.pairs.clear();
  structure_.quadratic = false;
  structure_.rows = unbounded(row + length(given.pairs));
  structure_.rows.lower.head(row) = given.rows.lower;
  structure_.rows.upper << given.rows.upper, Vector::Zero(length(given.pairs));
  for (const auto& [first, second] : given.pairs) {
    for (const int side : {first, second}) {
      for (const int k : entries_[side])
        structure_.jacobian.push_back({row, given.jacobian[k].column});
    }
    for (const int i : entries_[first]) {
      for (const int j : entries_[second]) {
        const auto [low, high] = std::minmax(given.jacobian[i].column, given.jacobian[j].column);
        structure_.hessian.push_back({high, low});
      }
    }
    ++row;
  }
}

Vector ProductForm::rows(const Vector& x) const {
  Vector values = original_.rows(x);
  int row = length(values);
  values.conservativeResize(structure_.row_count());
  for (const auto& [first, second] : original_.structure().pairs)
    values[row++] = values[first] * values[second];
  return values;
}

Vector ProductForm::jacobian(const Vector& x) const {
  const Vector sides = original_.rows(x);
  Vector values = original_.jacobian(x);
  int place = length(values);
  values.conservativeResize(length(structure_.jacobian));
  for (const auto& [first, second] : original_.structure().pairs) {
    for (const int k : entries_[first]) values[place++] = values[k] * sides[second];
    for (const int k : entries_[second]) values[place++] = values[k] * sides[first];
  }
  return values;
}

Vector ProductForm::hessian(const Vector& x, double objective_weight,
                            const Vector& row_weights) const {
  const Structure& given = original_.structure();
  const Vector sides = original_.rows(x);
  const Vector slopes = original_.jacobian(x);
  Vector weights = row_weights.head(given.row_count());
  std::vector<double> products;
  int row = given.row_count();
  for (const auto& [first, second] : given.pairs) {
    const double weight = row_weights[row++];
    weights[first] += weight * sides[second];
    weights[second] += weight * sides[first];
    for (const int i : entries_[first]) {
      for (const int j : entries_[second]) {
        const bool is_diagonal = given.jacobian[i].column == given.jacobian[j].column;
        products.push_back(weight * slopes[i] * slopes[j] * (is_diagonal ? 2 : 1));
      }
    }
  }
  Vector values(length(structure_.hessian));
  values << original_.hessian(x, objective_weight, weights), to_vector(products);
  return values;
}

}  // namespace orcon::job
