#include "mip/presolve/probing.h"

#include <algorithm>
#include <cmath>
#include <deque>

#include "core/rule.h"

namespace orcon::mip {
namespace {

/// A row is taken to allow this much more than it says, which is far above any solver's tolerance.
constexpr double row_allowance = 1e-6;
/// A continuous bound that moves by less than this share of its range would creep on for ever.
constexpr double least_narrowing = 0.02;
/// A weaker entry would turn the allowance into a wide range.
constexpr double least_telling_entry = 1e-4;
/// About a tenth of a second.
constexpr double most_probing_work = 2e8;
/// So many columns in a row, spread over the horizon, have shown nothing.
constexpr int most_idle_probes = 32;

class Propagator {
 public:
  Propagator(const LinearProgram& program, const std::vector<bool>& is_binary, Budget& budget)
      : bounds(program.bounds),
        program_(program),
        by_column_(program.rows),
        is_binary_(is_binary),
        budget_(budget),
        end_(budget.spent() + most_probing_work),
        is_due_(program.rows.rows(), true) {
    for (int row = 0; row < length(is_due_); ++row) due_.push_back(row);
  }

  [[nodiscard]] bool is_spent() const { return budget_.spent() > end_; }

  /// False at a contradiction.
  bool propagate() {
    bool holds = true;
    for (; !due_.empty(); due_.pop_front()) {
      is_due_[due_.front()] = false;
      holds = holds && (is_spent() || narrow_by(due_.front()));
    }
    return holds;
  }

  void set(int column, Range range) {
    bounds.lower[column] = range.lower;
    bounds.upper[column] = range.upper;
    for (SparseMatrix::InnerIterator entry(by_column_, column); entry; ++entry) {
      if (!is_due_[entry.row()]) due_.push_back(static_cast<int>(entry.row()));
      is_due_[entry.row()] = true;
    }
    budget_.spend(5.0 * static_cast<double>(by_column_.col(column).nonZeros()));
  }

  Bounds bounds;

 private:
  [[nodiscard]] Range term_of(const RowMatrix::InnerIterator& entry) const {
    Range term;
    term.add(entry.value(), {bounds.lower[entry.index()], bounds.upper[entry.index()]});
    return term;
  }

  bool narrow_by(int row) {
    budget_.spend(50 + 15.0 * static_cast<double>(program_.rows.row(row).nonZeros()));
    Range reach;
    for (RowMatrix::InnerIterator entry(program_.rows, row); entry; ++entry)
      reach.add(1, term_of(entry));
    // How far one term may rise from its least, and fall from its most.
    const double rise = program_.limits.upper[row] + row_allowance - reach.lower;
    const double fall = reach.upper - program_.limits.lower[row] + row_allowance;
    if (rise < 0 || fall < 0) return false;
    for (RowMatrix::InnerIterator entry(program_.rows, row); entry; ++entry) {
      const Range term = term_of(entry);
      const double span = term.upper - term.lower;
      if (std::abs(entry.value()) < least_telling_entry || !(std::min(rise, fall) < span)) continue;
      const auto [least, most] =
          std::minmax({(fall < span ? term.upper - fall : term.lower) / entry.value(),
                       (rise < span ? term.lower + rise : term.upper) / entry.value()});
      const bool cuts_top = (entry.value() > 0 ? rise : fall) < span;
      const bool cuts_bottom = (entry.value() > 0 ? fall : rise) < span;
      const auto column = static_cast<int>(entry.index());
      const Range own{bounds.lower[column], bounds.upper[column]};
      if (is_binary_[column]) {
        if (cuts_top && cuts_bottom) return false;
        const double value = cuts_top ? own.lower : own.upper;
        set(column, {value, value});
      } else if (most - least < (1 - least_narrowing) * (own.upper - own.lower) &&
                 own.upper - own.lower > row_allowance / least_telling_entry) {
        set(column, {cuts_bottom ? least : own.lower, cuts_top ? most : own.upper});
      }
    }
    return true;
  }

  const LinearProgram& program_;
  SparseMatrix by_column_;
  const std::vector<bool>& is_binary_;
  Budget& budget_;
  double end_;
  std::deque<int> due_;
  std::vector<bool> is_due_;
};

}  // namespace

std::optional<Bounds> probed_bounds(const LinearProgram& program,
                                    const std::vector<bool>& is_binary, Budget& budget) {
  Propagator propagator(program, is_binary, budget);
  if (!propagator.propagate()) return std::nullopt;
  // Multiples of the golden ratio spread evenly.
  std::vector<double> keys(is_binary.size());
  for (int column = 0; column < length(keys); ++column)
    keys[column] = std::fmod(column * (std::sqrt(5.0) - 1) / 2, 1);
  int idle_probes = 0;
  for (const int column : ascending_order(keys)) {
    const Bounds& bounds = propagator.bounds;
    const std::array ends{bounds.lower[column], bounds.upper[column]};
    if (!is_binary[column] || ends[0] == ends[1]) continue;
    if (propagator.is_spent() || ++idle_probes > most_idle_probes) break;
    const Bounds before = bounds;
    for (const int way : {0, 1}) {
      propagator.set(column, {ends.at(way), ends.at(way)});
      const bool is_possible = propagator.propagate();
      propagator.bounds = before;
      if (is_possible) continue;
      idle_probes = 0;
      propagator.set(column, {ends.at(1 - way), ends.at(1 - way)});
      if (!propagator.propagate()) return std::nullopt;
      break;
    }
  }
  return std::move(propagator.bounds);
}

}  // namespace orcon::mip
