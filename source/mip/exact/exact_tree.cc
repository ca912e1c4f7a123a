#include "mip/exact/exact_tree.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "mip/exact/pivoting.h"
#include "mip/tree/decisions.h"

namespace orcon::mip {
namespace {

void add_rule(const Rule& rule, Alternative& all) {
  if (rule.row >= 0) return all.sides.push_back(rule.row);
  if (rule.needed == length(rule.parts)) {
    for (const Rule& part : rule.parts) add_rule(part, all);
  } else if (rule.needed > 0) {
    Disjunction& disjunction = all.disjunctions.emplace_back();
    disjunction.needed = rule.needed;
    for (const Rule& part : rule.parts) add_rule(part, disjunction.alternatives.emplace_back());
  }
}

Logic logic_of(const Rule& rule) {
  Alternative all;
  add_rule(rule, all);
  return {std::move(all.sides), std::move(all.disjunctions), {}};
}

/// A row's value at x, as a share of the sum of its terms' sizes.
double relative_value(const ExactRow& row, const Vector& x) {
  double value = nearest_double(row.constant);
  double size = std::abs(value);
  for (const auto& [variable, coefficient] : row.coefficients) {
    const double term = nearest_double(coefficient) * x[variable];
    value += term;
    size += std::abs(term);
  }
  return size > 0 ? value / size : 0;
}

/// Depth first. One child takes an alternative of a violated disjunction, and the other does
/// without it.
class ExactTree {
 public:
  ExactTree(const ExactProgram& program, double work, Budget& budget)
      : program_(program),
        budget_(budget),
        logic_(logic_of(program.rule)),
        decisions_(logic_),
        pivoting_(program, budget, budget.spent() + work),
        row_sizes_(Vector::Constant(length(program.rows), std::numeric_limits<double>::min())) {
    for (int i = 0; i < length(row_sizes_); ++i) {
      for (const auto& term : program.rows[i].coefficients)
        row_sizes_[i] += std::abs(nearest_double(term.second));
    }
  }

  ExactResult run(const Vector& hint) {
    if (!pivoting_.curvature().value_or(Curvature{false}).is_convex) return {};
    if (hint.allFinite()) try_branch_near(hint);
    if (result_.verdict == Verdict::open) visit(logic_.enforced, -infinity);
    if (result_.verdict == Verdict::unbounded) return result_;
    result_.lower_bound = std::min(open_bound_, result_.objective);
    if (best_ && !std::isfinite(result_.objective + result_.x.sum())) return {};
    if (open_bound_ == infinity) result_.verdict = best_ ? Verdict::optimal : Verdict::infeasible;
    return result_;
  }

 private:
  using Outcome = Pivoting::Outcome;
  using Verdict = ExactResult::Verdict;

  void try_branch_near(const Vector& hint) {
    // A row this near to its limit is taken for active, which only saves pivots.
    constexpr double nearly_active = 1e-9;
    Vector values(program_.rows.size());
    for (int i = 0; i < length(values); ++i) values[i] = relative_value(program_.rows[i], hint);
    if (!values.allFinite()) return;
    const std::vector<int> rows = sides_on(logic_, nearest_branch(logic_.disjunctions, values));
    std::vector<int> active;
    std::copy_if(rows.begin(), rows.end(), std::back_inserter(active),
                 [&](int row) { return std::abs(values[row]) < nearly_active; });
    pivoting_.hold(active);
    const Outcome outcome = pivoting_.solve(rows);
    if (outcome == Outcome::solved) keep(pivoting_.point());
    if (outcome == Outcome::unbounded && falls_beyond_rounding())
      result_.verdict = Verdict::unbounded;
  }

  void keep(const std::vector<Rational>& x) {
    best_ = program_.objective(x);
    result_.objective = nearest_double(*best_);
    result_.x.resize(length(x));
    std::transform(x.begin(), x.end(), result_.x.begin(), nearest_double);
  }

  void visit(const std::vector<int>& enforced, double bound) {
    const Outcome outcome = pivoting_.solve(enforced);
    if (outcome == Outcome::out_of_work) return leave_open(bound);
    ++result_.nodes;
    if (outcome == Outcome::infeasible) return;
    const std::vector<Rational> x = pivoting_.point();
    // Evaluating a term, as a Budget counts it.
    constexpr double work_per_term = 3000;
    budget_.spend(work_per_term * length(program_.objective.products) +
                  work_per_term * length(program_.rows));
    std::optional<Rational> value;
    if (outcome == Outcome::solved) value = program_.objective(x);
    const auto is_hopeless = [&] { return value && best_ && *value >= *best_; };
    if (is_hopeless()) return;

    const int option = decisions_.most_violated(violations_at(x, outcome == Outcome::unbounded));
    if (option < 0) {
      if (value) return keep(x);
      if (!falls_beyond_rounding()) return leave_open(-infinity);
      result_.verdict = Verdict::unbounded;
      return;
    }
    const int depth = length(decisions_.path());
    for (const int decision : {option, Decisions::without(option)}) {
      std::vector<int> more = enforced;
      decisions_.make(decision, [&](int row) { more.push_back(row); });
      visit(more, value ? nearest_double(*value) : bound);
      decisions_.undo_to(depth);
      if (result_.verdict != Verdict::open || is_hopeless()) return;
    }
  }

  void leave_open(double bound) { open_bound_ = std::min(open_bound_, bound); }

  /// With their exact signs. Along the ray, they are those far out.
  [[nodiscard]] Vector violations_at(const std::vector<Rational>& x, bool along_ray) const {
    Vector violations(program_.rows.size());
    for (int i = 0; i < length(violations); ++i) {
      const ExactRow& row = program_.rows[i];
      Rational value = along_ray ? Rational(row(pivoting_.ray()) - row.constant) : 0;
      if (value == 0) value = row(x);
      using Limits = std::numeric_limits<double>;
      const double size = std::min(std::abs(nearest_double(value)), Limits::max()) / row_sizes_[i];
      violations[i] = sgn(value) * std::clamp(size, Limits::min(), Limits::max());
    }
    return violations;
  }

  /// Whether the slope along the ray is more than the rounding of the objective's numbers.
  [[nodiscard]] bool falls_beyond_rounding() const {
    Rational slope;
    Rational size;
    for (const auto& [variable, cost] : program_.objective.linear.coefficients) {
      slope += cost * pivoting_.ray()[variable];
      size += abs(cost * pivoting_.ray()[variable]);
    }
    return -slope > size * (program_.objective_is_rounded ? number_rounding : 0);
  }

  const ExactProgram& program_;
  Budget& budget_;
  Logic logic_;
  Decisions decisions_;
  Pivoting pivoting_;
  Vector row_sizes_;
  std::optional<Rational> best_;
  /// The least bound of the nodes that were left.
  double open_bound_ = infinity;
  ExactResult result_;
};

}  // namespace

ExactResult solve_exactly(const ExactProgram& program, const Vector& hint, double work,
                          Budget& budget) {
  return ExactTree(program, work, budget).run(hint);
}

std::optional<Curvature> exact_curvature(const ExactProgram& program, double work) {
  Budget budget;
  return Pivoting({program.variable_count, program.objective, {}, {}}, budget, work).curvature();
}

bool holds_to_rounding(const ExactProgram& program, const Vector& x) {
  return program.rule.shortfall([&](int row) { return relative_value(program.rows[row], x); }) <=
         number_rounding;
}

}  // namespace orcon::mip
