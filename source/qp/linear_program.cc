#include "qp/linear_program.h"

#include "core/rule.h"

namespace orcon::qp {

Vector LinearProgram::breaches(const Vector& v) const {
  // The method has scaled the rows in its own way.
  constexpr double overlooked = 10 * simplex_tolerance;
  const Vector at = rows * v;
  const Vector excess = (at - clamped(at, limits)).cwiseAbs();
  return (excess.array() > overlooked).select(excess, 0);
}

double LinearProgram::value(const Vector& v) const {
  const Eigen::ArrayXd excess = breaches(v);
  return constant + cost.dot(v) + (excess > 0).select(excess * breach_prices.array(), 0).sum();
}

LinearProgram LinearProgram::in_columns(const std::vector<int>& columns, const Vector& v,
                                        const std::vector<int>& kept) const {
  std::vector<int> places(v.size(), -1);
  for (int k = 0; k < length(columns); ++k) places[columns[k]] = k;
  LinearProgram part{cost(columns), 0, {bounds.lower(columns), bounds.upper(columns)}, {}, {}, {}};
  part.constant = constant + cost.dot(v) - part.cost.dot(v(columns));

  std::vector<int> binding;
  std::vector<double> shifts;
  Triplets entries;
  for (const int row : kept) {
    const std::size_t first_entry = entries.size();
    double shift = 0;
    Range reach;
    for (RowMatrix::InnerIterator entry(rows, row); entry; ++entry) {
      const double factor = entry.value();
      if (places[entry.index()] < 0) {
        shift += factor * v[entry.index()];
        continue;
      }
      entries.emplace_back(length(binding), places[entry.index()], factor);
      reach.add(factor, {bounds.lower[entry.index()], bounds.upper[entry.index()]});
    }
    if (entries.size() > first_entry &&
        (shift + reach.lower < limits.lower[row] || shift + reach.upper > limits.upper[row])) {
      binding.push_back(row);
      shifts.push_back(shift);
    } else {
      entries.resize(first_entry);
    }
  }
  part.rows = row_matrix(length(binding), length(columns), entries);
  part.limits = {limits.lower(binding) - to_vector(shifts),
                 limits.upper(binding) - to_vector(shifts)};
  part.breach_prices = breach_prices(binding);
  return part;
}

}  // namespace orcon::qp
