#include <orcon/solve.h>

#include <algorithm>
#include <stdexcept>

#include "mpoc/feasibility.h"
#include "mpoc/solve/driver.h"
#include "mpoc/stationarity.h"

namespace orcon {

using namespace mpoc;

namespace {

void require(bool condition, const char* complaint) {
  if (!condition) throw std::invalid_argument(complaint);
}

void check_consistency(const Problem& problem, const Vector& x) {
  const Structure& structure = problem.structure();
  const int n = structure.variable_count();
  const int m = structure.row_count();
  const auto below = [](int index, int end) { return index >= 0 && index < end; };
  require(n > 0, "the problem has no variables");
  require(structure.variables.upper.size() == n && structure.rows.upper.size() == m,
          "lower and upper limits differ in length");
  require(x.size() == n, "the point does not have one entry for each variable");
  for (const auto& [first, second] : structure.pairs) {
    require(below(first, m) && below(second, m), "a pair names a row that does not exist");
  }
  for (const auto& [row, column] : structure.jacobian) {
    require(below(row, m) && below(column, n), "an entry lies outside the Jacobian");
  }
  for (const auto& [row, column] : structure.hessian) {
    require(below(row, n) && below(column, row + 1),
            "an entry lies outside the Hessian's lower triangle");
  }
  require(problem.gradient(x).size() == n, "gradient() must return one value for each variable");
  require(problem.rows(x).size() == m, "rows() must return one value for each row");
  require(length(problem.jacobian(x)) == length(structure.jacobian),
          "jacobian() must return one value for each entry of its pattern");
  require(length(problem.hessian(x, 1, Vector::Zero(m))) == length(structure.hessian),
          "hessian() must return one value for each entry of its pattern");
}

}  // namespace

Result solve(const Problem& problem, const Vector& start, const Options& options,
             const Monitor& monitor) {
  const int n = problem.structure().variable_count();
  check_consistency(problem, start.size() > 0 ? start : Vector::Zero(n));
  require(options.tolerance > 0, "the tolerance must be positive");
  require(options.relative_gap >= 0, "the relative gap must not be negative");
  require(options.effort > 0 && options.effort < infinity, "the effort must be positive");
  const Instance instance{{std::make_shared<Formulation>(
      std::shared_ptr<const Problem>(std::shared_ptr<void>(), &problem))}};
  return solve(instance, start, options, monitor, Team());
}

StationarityReport check_stationarity(const Problem& problem, const Vector& x) {
  check_consistency(problem, x);
  const ScaledProblem scaled(problem, estimate_units(problem, x));
  Budget budget;
  return is_feasible(scaled, x, 1e-7) ? classify(scaled, x, {}, budget) : StationarityReport{};
}

}  // namespace orcon
