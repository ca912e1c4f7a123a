#include "mip/presolve/boxes.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace orcon::mip {
namespace {

using Union = std::vector<Box>;

/// A product can shrink again, as later clauses make its boxes redundant.
constexpr int passing_growth = 4;

bool lies_inside(const Box& inner, const Box& outer) {
  auto own = inner.begin();
  for (const Interval& interval : outer) {
    while (own != inner.end() && own->direction < interval.direction) ++own;
    if (own == inner.end() || own->direction != interval.direction || own->lower < interval.lower ||
        own->upper > interval.upper) {
      return false;
    }
  }
  return true;
}

/// Builds unions of boxes, and gives up once one is too large.
class UnionBuilder {
 public:
  explicit UnionBuilder(int most) : most_(most) {}

  [[nodiscard]] bool failed() const { return failed_; }

  Union all_of(const Box& box, const std::vector<Count>& counts) {
    Union product{box};
    for (auto count = counts.begin(); count != counts.end() && !failed_; ++count) {
      Union next;
      add_product(product, at_least(*count), next);
      product = std::move(next);
    }
    return product;
  }

 private:
  Union at_least(const Count& count) {
    // ways[j] is where at least j of the terms so far hold.
    std::vector<Union> ways(count.needed + 1);
    ways[0] = {Box()};
    for (int k = 0; k < length(count.terms) && !failed_; ++k) {
      const Union own = all_of(count.terms[k].box, count.terms[k].counts);
      const int fewest = std::max(1, count.needed - (length(count.terms) - 1 - k));
      for (int j = std::min(k + 1, count.needed); j >= fewest; --j)
        add_product(ways[j - 1], own, ways[j]);
    }
    return std::move(ways.back());
  }

  void add_product(const Union& left, const Union& right, Union& sum) {
    for (const Box& a : left) {
      for (const Box& b : right) {
        if (failed_) return;
        if (std::optional<Box> both = intersection(a, b)) add(std::move(*both), sum);
      }
    }
  }

  void add(Box box, Union& sum) {
    if (std::any_of(sum.begin(), sum.end(), [&](const Box& b) { return lies_inside(box, b); }))
      return;
    sum.erase(
        std::remove_if(sum.begin(), sum.end(), [&](const Box& b) { return lies_inside(b, box); }),
        sum.end());
    sum.push_back(std::move(box));
    failed_ = length(sum) > most_;
  }

  int most_;
  bool failed_ = false;
};

}  // namespace

void Interval::narrow(double other_lower, double other_upper) {
  // In scaled variables.
  constexpr double absolute_rounding = 1e-13;
  const bool had_lower = other_lower <= lower;
  lower = std::max(lower, other_lower);
  upper = std::min(upper, other_upper);
  if (is_empty() && lower - upper <= absolute_rounding + number_rounding * std::abs(upper))
    had_lower ? upper = lower : lower = upper;
}

std::optional<Box> intersection(const Box& a, const Box& b) {
  Box all(a.size() + b.size());
  std::merge(a.begin(), a.end(), b.begin(), b.end(), all.begin());
  Box both;
  both.reserve(all.size());
  for (const Interval& interval : all) {
    if (both.empty() || both.back().direction != interval.direction) {
      both.push_back(interval);
      continue;
    }
    both.back().narrow(interval.lower, interval.upper);
    if (both.back().is_empty()) return std::nullopt;
  }
  return both;
}

std::optional<std::vector<Box>> multiplied_out(const std::vector<Count>& counts, int most) {
  UnionBuilder builder(passing_growth * most);
  Union boxes = builder.all_of({}, counts);
  if (builder.failed() || length(boxes) > most) return std::nullopt;
  std::sort(boxes.begin(), boxes.end());
  return boxes;
}

}  // namespace orcon::mip
