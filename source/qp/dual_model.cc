#include "qp/dual_model.h"

#include <algorithm>
#include <utility>

namespace orcon::qp {

void DualModel::allocate_cache() {
  columns_.assign(size(), Vector());
  diagonal_.assign(size(), -1);
}

void DualModel::store(int row, Vector entries) {
  if (columns_[row].size() > 0) return;
  // Far from the diagonal W decays into subnormal numbers, which slow every later product.
  const double negligible = 1e-100 * std::abs(entries[row]);
  entries = (entries.array().abs() > negligible).select(entries, 0);
  diagonal_[row] = std::max(entries[row], 0.0);
  if (row != wanted_ && cache_is_full()) return;
  columns_[row] = std::move(entries);
  ++cached_;
}

Matrix DualModel::block(const std::vector<int>& rows, const std::vector<int>& columns) {
  Matrix entries(length(rows), length(columns));
  for (int k = 0; k < length(columns); ++k) entries.col(k) = column(columns[k])(rows);
  return entries;
}

bool DualModel::cache_is_full() const {
  constexpr long cached_numbers = 64L << 20;
  return cached_ * size() > cached_numbers;
}

void DualModel::forget_columns_except(const std::vector<int>& kept) {
  std::vector<Vector> columns(size());
  for (const int row : kept) columns[row] = std::move(columns_[row]);
  columns_ = std::move(columns);
  cached_ = length(kept);
}

DenseDual::DenseDual(double free_value, const Vector& free_violations, Matrix w,
                     const DualErrors& of_w)
    : w_(std::move(w)) {
  value = free_value;
  violations = free_violations;
  errors = of_w;
  allocate_cache();
}

}  // namespace orcon::qp
