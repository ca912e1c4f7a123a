#include "core/rule.h"

#include <algorithm>
#include <cmath>

namespace orcon {

const Range& nearest_range(const std::vector<Range>& ranges, double value) {
  const auto distance = [&](const Range& range) {
    return std::max(range.lower - value, value - range.upper);
  };
  return *std::min_element(ranges.begin(), ranges.end(), [&](const Range& a, const Range& b) {
    return distance(a) < distance(b);
  });
}

double Rule::shortfall(const std::function<double(int)>& value_of_row) const {
  if (row >= 0) return value_of_row(row);
  if (needed == 0) return -infinity;
  std::vector<double> values;
  values.reserve(parts.size());
  for (const Rule& part : parts) values.push_back(part.shortfall(value_of_row));
  std::nth_element(values.begin(), values.begin() + needed - 1, values.end(),
                   [](double a, double b) { return a < b || (std::isnan(b) && !std::isnan(a)); });
  return values[needed - 1];
}

std::vector<const Rule*> Rule::disjunctions() const {
  if (needed < length(parts)) return {this};
  std::vector<const Rule*> found;
  for (const Rule& part : parts) {
    const std::vector<const Rule*> inner = part.disjunctions();
    found.insert(found.end(), inner.begin(), inner.end());
  }
  return found;
}

std::vector<int> Rule::rows() const {
  if (row >= 0) return {row};
  std::vector<int> found;
  for (const Rule& part : parts) {
    const std::vector<int> inner = part.rows();
    found.insert(found.end(), inner.begin(), inner.end());
  }
  return found;
}

}  // namespace orcon
