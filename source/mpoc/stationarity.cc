#include "mpoc/stationarity.h"

#include <algorithm>
#include <optional>
#include <utility>

#include "qp/cone_projection.h"
#include "qp/convex_solver.h"
#include "qp/kkt_dual.h"

namespace orcon::mpoc {
namespace {

/// The rows that may carry a multiplier.
struct ActiveSets {
  std::vector<PairState> pairs;
  /// Active plain inequalities, and the sides that are active on their own. May repeat rows.
  std::vector<int> firm;
  std::vector<OrPair> biactive;
};

ActiveSets find_active_sets(const Linearization& form, double tolerance) {
  ActiveSets sets;
  for (const int row : form.enforced) {
    if (form.limits[row] <= tolerance) sets.firm.push_back(row);
  }
  for (const auto& [first, second] : form.pairs) {
    // The smaller side of a slightly violated pair counts as zero.
    const double zero =
        tolerance + std::max(0.0, -std::max(form.limits[first], form.limits[second]));
    const auto sign = [&](int row) {
      const double value = -form.limits[row];
      return value > zero ? 1 : (value < -tolerance ? -1 : 0);
    };
    const int g = sign(first);
    const int h = sign(second);
    sets.pairs.push_back({g, h, 0, 0});
    if (g == 0 && h == 0) sets.biactive.push_back({first, second});
    if (g == 0 && h > 0) sets.firm.push_back(first);
    if (h == 0 && g > 0) sets.firm.push_back(second);
  }
  return sets;
}

std::vector<int> with_both_sides(const ActiveSets& sets) {
  std::vector<int> rows = sets.firm;
  for (const auto& [first, second] : sets.biactive) rows.insert(rows.end(), {first, second});
  return rows;
}

/// Finds multipliers by projecting the gradient onto the cone of feasible directions. The
/// projection is the least residual that non-negative multipliers can leave.
class MultiplierSearch {
 public:
  MultiplierSearch(const Linearization& cone, double tolerance, Budget& budget)
      : cone_(cone), tolerance_(tolerance), budget_(budget) {}

  [[nodiscard]] QpResult fit(const std::vector<int>& rows) const {
    return solve_convex(cone_, united(rows, {}), rows, budget_);
  }
  [[nodiscard]] bool accepts(const QpResult& fitted) const {
    return fitted.found() && max_norm(fitted.x) <= tolerance_;
  }

  /// Multipliers with mu nu = 0 at each biactive pair. Takes away one side of a pair that uses
  /// both, and backtracks. A row that several pairs share needs only one of them to carry it.
  [[nodiscard]] std::optional<QpResult> fit_one_side_each(const ActiveSets& sets) {
    if (--trials_left_ < 0 || budget_.spent() > work_limit_) return std::nullopt;
    QpResult fitted = fit(with_both_sides(sets));
    if (!accepts(fitted)) return std::nullopt;
    const std::vector<int> firm = united(sets.firm, {});
    const auto needs = [&](int row) {
      return fitted.multipliers[row] > 1e-3 * tolerance_ &&
             !std::binary_search(firm.begin(), firm.end(), row);
    };
    const auto torn = std::find_if(sets.biactive.begin(), sets.biactive.end(), [&](OrPair pair) {
      return pair.first != pair.second && needs(pair.first) && needs(pair.second);
    });
    if (torn == sets.biactive.end()) return fitted;
    for (const int side : {torn->first, torn->second}) {
      ActiveSets narrowed{{}, sets.firm, sets.biactive};
      narrowed.biactive[torn - sets.biactive.begin()] = {side, side};
      narrowed.firm.push_back(side);
      chosen_.emplace_back(static_cast<int>(torn - sets.biactive.begin()), side);
      if (auto found = fit_one_side_each(narrowed)) return found;
      chosen_.pop_back();
    }
    return std::nullopt;
  }

  /// The biactive pairs that the last successful search restricted, each with its side.
  [[nodiscard]] const std::vector<std::pair<int, int>>& chosen() const { return chosen_; }

 private:
  const Linearization& cone_;
  double tolerance_;
  Budget& budget_;
  /// The search for one side each gives up after these trials, or after about a second of work.
  int trials_left_ = 2000;
  double work_limit_ = budget_.spent() + 4e9;
  std::vector<std::pair<int, int>> chosen_;
};

/// Gives each row's multiplier to one constraint, in the user's units.
void assign_multipliers(const ScaledProblem& problem, const Linearization& form,
                        const QpResult& fitted, double gradient_size,
                        const std::vector<std::pair<int, int>>& chosen,
                        StationarityReport& report) {
  const Units& units = problem.units();
  const auto in_units = [&](const Origin& origin, double multiplier) {
    const Vector& unit = origin.kind == Origin::Kind::variable ? units.variables : units.rows;
    return multiplier * gradient_size * origin.factor * units.objective / unit[origin.index];
  };
  const auto add = [&](const Origin& origin, double multiplier) {
    Vector& all =
        origin.kind == Origin::Kind::variable ? report.bound_multipliers : report.row_multipliers;
    all[origin.index] += in_units(origin, multiplier);
  };
  for (int i = 0; i < length(form.targets); ++i) {
    add(form.equality_origins[i], fitted.multipliers[length(form.limits) + i]);
  }
  for (const int row : form.enforced) add(form.inequality_origins[row], fitted.multipliers[row]);

  Vector left = fitted.multipliers;
  const auto give = [&](int pair, int row) {
    PairState& state = report.pairs[pair];
    (row == form.pairs[pair].first ? state.mu : state.nu) +=
        in_units(form.inequality_origins[row], std::exchange(left[row], 0));
  };
  std::vector<int> biactive;
  for (int pair = 0; pair < length(report.pairs); ++pair) {
    const PairState& state = report.pairs[pair];
    if (state.first_sign == 0 && state.second_sign == 0) biactive.push_back(pair);
    if (state.first_sign == 0 && state.second_sign > 0) give(pair, form.pairs[pair].first);
    if (state.second_sign == 0 && state.first_sign > 0) give(pair, form.pairs[pair].second);
  }
  for (const auto& [index, side] : chosen) give(biactive[index], side);
  for (const int pair : biactive) {
    const auto [first, second] = form.pairs[pair];
    const PairState& state = report.pairs[pair];
    if (report.kind != Stationarity::M) {
      give(pair, first);
      give(pair, second);
    } else if (state.mu == 0 && state.nu == 0) {
      give(pair, left[first] >= left[second] ? first : second);
    }
  }
}

/// LICQ asks for independent active gradients. MFCQ asks for independent equalities and a
/// direction along them that strictly enters every active inequality.
void check_qualifications(Linearization cone, const std::vector<int>& rows, Budget& budget,
                          StationarityReport& report) {
  const std::vector<int> distinct = united(rows, {});
  report.mpoc_mfcq = KktDual(cone, distinct, budget).independent();
  report.mpoc_licq = report.mpoc_mfcq && distinct.size() == rows.size();
  if (report.mpoc_mfcq || !KktDual(cone, {}, budget).independent()) return;
  cone.linear.setZero();
  cone.limits.setConstant(-1);
  report.mpoc_mfcq = solve_convex(cone, distinct, {}, budget).found();
}

}  // namespace

StationarityReport classify(const ScaledProblem& problem, const Vector& x,
                            const StationarityTolerances& tolerances, Budget& budget,
                            Ordering ordering) {
  const bool banded = ordering == Ordering::by_stage;
  StationarityReport report;
  report.bound_multipliers = Vector::Zero(x.size());
  report.row_multipliers = Vector::Zero(problem.structure().row_count());
  Linearization cone =
      linearize(problem, problem.scaled(x), sparse_hessian(scaled_identity(length(x), 1), banded));
  const ActiveSets sets = find_active_sets(cone, tolerances.activity);
  report.pairs = sets.pairs;
  if (!cone.linear.allFinite() || !problem.jacobian(problem.scaled(x)).allFinite()) return report;

  const double gradient_size = std::max(max_norm(cone.linear), 1e-2);
  cone.linear /= gradient_size;
  cone.limits.setZero();
  cone.targets.setZero();
  report.has_qualifications = ordering != Ordering::readings_last;
  if (report.has_qualifications) check_qualifications(cone, with_both_sides(sets), budget, report);

  MultiplierSearch search(cone, tolerances.residual, budget);
  // Slacks make many rows depend on each other.
  constexpr int many_rows = 300;
  QpResult fitted;
  // A long row would fill that method's matrix.
  const auto is_long = [&](int row) { return cone.inequalities.row(row).nonZeros() > many_rows; };
  if (ordering != Ordering::any && !report.mpoc_licq && length(sets.firm) > many_rows &&
      std::none_of(sets.firm.begin(), sets.firm.end(), is_long))
    fitted = project_onto_cone(cone, united(sets.firm, {}), budget);
  if (!search.accepts(fitted)) fitted = search.fit(sets.firm);
  if (search.accepts(fitted)) {
    report.kind = Stationarity::S;
  } else if (!sets.biactive.empty()) {
    const std::optional<QpResult> one_sided = search.fit_one_side_each(sets);
    fitted = one_sided ? *one_sided : search.fit(with_both_sides(sets));
    if (search.accepts(fitted)) report.kind = one_sided ? Stationarity::M : Stationarity::W;
  }
  if (!fitted.found()) return report;
  report.residual = max_norm(fitted.x);
  assign_multipliers(problem, cone, fitted, gradient_size, search.chosen(), report);
  return report;
}

}  // namespace orcon::mpoc
