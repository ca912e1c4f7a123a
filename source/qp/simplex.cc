#include "qp/simplex.h"

#include <ClpSimplex.hpp>
#include <algorithm>
#include <cmath>

namespace orcon::qp {
namespace {

/// Clp's codes.
enum ClpStatus { clp_solved = 0, clp_infeasible = 1, clp_unbounded = 2, clp_iteration_limit = 3 };
constexpr unsigned always_make_rays = 32U | 2097152U;
constexpr unsigned skip_matrix_checks = 128U;
constexpr int keep_work_areas = 1;
constexpr int reuse_work_areas = 1 | 2 | 4;

/// A column without a bound is taken to stay within this, in scaled variables.
constexpr double unbounded_reach = 1e4;
/// A solve pauses after so many pivots, to see whether it must stop.
constexpr int pivots_between_pauses = 500;
constexpr int most_pauses = 200;

double finite(double limit) { return std::clamp(limit, -COIN_DBL_MAX, COIN_DBL_MAX); }

/// Clp's primal clean-up may leave a variable between its bounds though not in the basis. If that
/// one comes to lie at a bound, the dual method overlooks it and aborts.
void move_superbasics_to_bounds(ClpSimplex& clp) {
  const int columns = clp.numberColumns();
  for (int k = 0; k < columns + clp.numberRows(); ++k) {
    if (clp.getStatus(k) != ClpSimplex::superBasic && clp.getStatus(k) != ClpSimplex::isFree)
      continue;
    const bool is_column = k < columns;
    double& value =
        is_column ? clp.primalColumnSolution()[k] : clp.primalRowSolution()[k - columns];
    const double lower = is_column ? clp.columnLower()[k] : clp.rowLower()[k - columns];
    const double upper = is_column ? clp.columnUpper()[k] : clp.rowUpper()[k - columns];
    if (lower < -no_bound && upper > no_bound) continue;
    const bool is_low = value - lower <= upper - value;
    value = is_low ? lower : upper;
    clp.setStatus(k, is_low ? ClpSimplex::atLowerBound : ClpSimplex::atUpperBound);
  }
}

}  // namespace

Simplex::Simplex(const LinearProgram& program, Budget& budget, std::function<bool()> stop)
    : program_(program),
      budget_(budget),
      stop_(std::move(stop)),
      bounds_(program.bounds),
      clp_(std::make_unique<ClpSimplex>()),
      is_seen_(program.rows.rows(), false) {
  const int count = length(program.cost);
  const std::vector<CoinBigIndex> starts(count + 1, 0);
  clp_->setLogLevel(0);
  clp_->scaling(0);
  clp_->setPrimalTolerance(simplex_tolerance);
  clp_->setSpecialOptions(always_make_rays | skip_matrix_checks);
  clp_->setMaximumIterations(pivots_between_pauses);
  clp_->loadProblem(
      count, 0, starts.data(), nullptr, nullptr, Vector(bounds_.lower.unaryExpr(&finite)).data(),
      Vector(bounds_.upper.unaryExpr(&finite)).data(), program.cost.data(), nullptr, nullptr);
  // Clp has a special way with programs without rows, which leaves no work areas.
  const int column = 0;
  const double one = 1;
  clp_->addRow(std::min(count, 1), &column, &one);
  budget.spend(2e5);
}

Simplex::~Simplex() = default;

void Simplex::set_bounds(int column, double lower, double upper) {
  if (bounds_.lower[column] == lower && bounds_.upper[column] == upper) return;
  bounds_.lower[column] = lower;
  bounds_.upper[column] = upper;
  clp_->setColumnBounds(column, finite(lower), finite(upper));
}

bool Simplex::add_rows(const Vector& v) {
  // A short row costs little, and one that is nearly broken is likely the next.
  constexpr int short_row = 6;
  constexpr double nearness = 0.03;
  std::vector<int> added;
  bool is_needed = false;
  for (int row = 0; row < length(is_seen_); ++row) {
    if (is_seen_[row]) continue;
    const double at = v.size() > 0 ? program_.rows.row(row).dot(v) : 0;
    const double breach =
        v.size() > 0 ? std::max(at - program_.limits.upper[row], program_.limits.lower[row] - at)
                     : infinity;
    is_needed = is_needed || breach > simplex_tolerance;
    if (breach > (program_.rows.row(row).nonZeros() <= short_row ? -infinity : -nearness))
      added.push_back(row);
  }
  budget_.spend(2.0 * static_cast<double>(program_.rows.nonZeros()));
  if (!is_needed) return false;
  const RowMatrix rows = rows_of(program_.rows, added);
  clp_->addRows(length(added), Vector(program_.limits.lower(added).unaryExpr(&finite)).data(),
                Vector(program_.limits.upper(added).unaryExpr(&finite)).data(),
                rows.outerIndexPtr(), rows.innerIndexPtr(), rows.valuePtr());

  // A breach is a column with one entry.
  std::vector<CoinBigIndex> starts{0};
  std::vector<int> places;
  std::vector<double> signs;
  std::vector<double> prices;
  for (const int row : added) {
    seen_.push_back(row);
    is_seen_[row] = true;
    for (const double sign : {1.0, -1.0}) {
      if (program_.breach_prices[row] == infinity ||
          std::isinf((sign > 0 ? program_.limits.lower : program_.limits.upper)[row]))
        continue;
      places.push_back(length(seen_));
      signs.push_back(sign);
      prices.push_back(program_.breach_prices[row]);
      starts.push_back(length(places));
    }
  }
  if (!places.empty())
    clp_->addColumns(length(places), nullptr, nullptr, prices.data(), starts.data(), places.data(),
                     signs.data());
  has_new_rows_ = true;
  return true;
}

void Simplex::iterate(double cutoff) {
  clp_->setDualObjectiveLimit(finite(cutoff - program_.constant));
  for (int pause = 0; pause < most_pauses; ++pause) {
    const bool starts_anew = std::exchange(has_new_rows_, false);
    move_superbasics_to_bounds(*clp_);
    clp_->dual(0, starts_anew ? keep_work_areas : reuse_work_areas);
    const double entries = clp_->getNumElements();
    const double size = clp_->numberRows() + clp_->numberColumns();
    budget_.spend((starts_anew ? 3 : 1) * (4e4 + 200 * size + 30 * entries) +
                  clp_->numberIterations() * (4e3 + 30 * size + 3 * entries));
    if (clp_->status() != clp_iteration_limit || stop_()) return;
  }
}

double Simplex::dual_value(const double* prices, double sign, double weight,
                           Vector& reduced_costs) const {
  // The share of a row that may be missing from it, or lost in its sums.
  constexpr double rounding = 1e-11;
  reduced_costs = weight * program_.cost;
  double sum = weight * program_.constant;
  double size = std::abs(sum);
  for (int k = 0; k < length(seen_); ++k) {
    const int row = seen_[k];
    const double most = weight > 0 ? program_.breach_prices[row] : infinity;
    const double price = std::clamp(sign * prices[k + 1], -most, most);
    const double limit = (price > 0 ? program_.limits.lower : program_.limits.upper)[row];
    if (price == 0 || std::isinf(limit) || (weight == 0 && program_.breach_prices[row] < infinity))
      continue;
    sum += price * limit;
    size += std::abs(price) * (1 + std::abs(limit));
    for (RowMatrix::InnerIterator entry(program_.rows, row); entry; ++entry)
      reduced_costs[entry.index()] -= price * entry.value();
  }
  for (int column = 0; column < length(reduced_costs); ++column) {
    const double slope = reduced_costs[column];
    const double end = slope > 0 ? bounds_.lower[column] : bounds_.upper[column];
    const double term = std::isinf(end) ? -std::abs(slope) * unbounded_reach : slope * end;
    sum += term;
    size += std::abs(term);
  }
  return sum - rounding * size;
}

Simplex::Result Simplex::solve(double cutoff) {
  using Outcome = QpResult::Outcome;
  Result result;
  const int count = length(program_.cost);
  bool has_grown = false;
  do {
    iterate(cutoff);
    result.x = Eigen::Map<const Vector>(clp_->primalColumnSolution(), count);
    // Without some rows the program may be unbounded.
    has_grown = (clp_->status() == clp_solved && add_rows(result.x)) ||
                (clp_->status() == clp_unbounded && add_rows({}));
  } while (has_grown && !stop_());
  result.bound = dual_value(clp_->dualRowSolution(), 1, 1, result.multipliers);
  if (clp_->status() == clp_solved && !has_grown) {
    result.outcome = Outcome::solved;
    result.x = clamped(result.x, bounds_);
    result.value = program_.constant + clp_->objectiveValue();
    return result;
  }
  result.x.resize(0);
  if (clp_->status() != clp_infeasible || has_grown) return result;
  result.outcome = Outcome::infeasible;
  // Clp's sign of a ray depends on how it has ended.
  Vector unused;
  for (const double sign : {-1.0, 1.0}) {
    if (clp_->internalRay() != nullptr && dual_value(clp_->internalRay(), sign, 0, unused) > 0)
      result.bound = infinity;
  }
  return result;
}

}  // namespace orcon::qp
