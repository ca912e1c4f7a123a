#include "ampl/ampl_problem.h"

#include <fmt/format.h>

#include <cmath>
#include <set>
#include <utility>

#include "ampl/quadratic_check.h"
#include "text/input_error.h"
#include "text/limits.h"
#include "text/words.h"

namespace orcon::ampl {
namespace {

/// The given names if there is one for each, and all differ.
std::vector<std::string> names_or_generic(std::vector<std::string> names, int count,
                                          const char* generic) {
  if (length(names) == count && length(std::set(names.begin(), names.end())) == count) return names;
  names.clear();
  for (int k = 1; k <= count; ++k) names.push_back(fmt::format("{}[{}]", generic, k));
  return names;
}

/// AMPL gives each hundred a meaning.
int result_code(const Result& result) {
  if (result.status == Status::optimal) return 0;
  if (result.status == Status::infeasible) return 200;
  if (result.unbounded) return 300;
  if (result.cut_short) return result.feasible() ? 400 : 401;
  if (result.status == Status::stationary) return 1;
  return result.feasible() ? 100 : 500;
}

}  // namespace

AmplProblem::AmplProblem(const std::filesystem::path& file, const NlContent& content,
                         std::vector<std::string> given_variables,
                         std::vector<std::string> given_rows)
    : model(content),
      path(file),
      start(content.start),
      structure_(model.structure()),
      integers_(content.integers) {
  const int rows = structure_.row_count();
  variable_names =
      names_or_generic(std::move(given_variables), structure_.variable_count(), "_svar");
  // The objectives' names follow.
  given_rows.resize(std::min(length(given_rows), rows));
  row_names = names_or_generic(std::move(given_rows), rows, "_scon");
  for (Bounds* limits : {&structure_.variables, &structure_.rows}) {
    limits->lower = (limits->lower.array() <= -no_bound).select(-infinity, limits->lower);
    limits->upper = (limits->upper.array() >= no_bound).select(infinity, limits->upper);
  }
  for (int row = 0; row < rows; ++row) {
    if (content.complemented[row] >= 0) add_complementarity(row, content.complemented[row]);
  }
  for (const int variable : content.binaries) {
    restrict_variable(structure_.variables, variable, -1, 0, false);
    restrict_variable(structure_.variables, variable, 1, -1, false);
  }
  for (const int variable : integers_) keep_whole(variable);

  Bounds limits = unbounded(rows + length(sides_));
  limits.lower.head(rows) = structure_.rows.lower;
  limits.upper.head(rows) = structure_.rows.upper;
  structure_.rows = std::move(limits);
  const std::vector<Entry>& own = model.structure().jacobian;
  std::vector<std::vector<int>> entries_of_row(rows);
  for (int k = 0; k < length(own); ++k) entries_of_row[own[k].row].push_back(k);
  for (int k = 0; k < length(sides_); ++k) {
    for (const int entry : sides_[k].is_row ? entries_of_row[sides_[k].index] : std::vector{-1}) {
      structure_.jacobian.push_back({rows + k, entry < 0 ? sides_[k].index : own[entry].column});
      repeated_entries_.push_back(entry);
    }
  }

  const Vector zero = Vector::Zero(structure_.variable_count());
  const bool seems_quadratic = content.objective_degree() <= 2 && content.constraint_degree() <= 1;
  structure_.quadratic = seems_quadratic && forms_match_values(model);
  has_doubtful_derivatives = seems_quadratic && !structure_.quadratic;
  if (content.constraint_degree() <= 1) constant_jacobian_ = evaluate_jacobian(zero);
  if (structure_.quadratic) constant_hessian_ = model.hessian(zero, 1, Vector::Zero(rows));
}

void AmplProblem::add_pair(const PairSide& first, const PairSide& second) {
  const int row = model.structure().row_count() + length(sides_);
  structure_.pairs.push_back({row, row + 1});
  sides_.insert(sides_.end(), {first, second});
}

void AmplProblem::add_complementarity(int row, int variable) {
  const Bounds& bounds = model.structure().variables;
  // With a lower bound alone, the row has a lower limit, and the other way round.
  const double lower = structure_.rows.lower[row];
  const double upper = structure_.rows.upper[row];
  const double zero = std::isfinite(lower) ? lower : (std::isfinite(upper) ? upper : 0);
  if (std::isinf(upper))
    add_pair({true, row, 1, zero}, {false, variable, 1, bounds.lower[variable]});
  if (std::isinf(lower))
    add_pair({true, row, -1, zero}, {false, variable, -1, bounds.upper[variable]});
}

void AmplProblem::keep_whole(int variable) {
  constexpr double rounding = 1e-9;
  double& lower = structure_.variables.lower[variable];
  double& upper = structure_.variables.upper[variable];
  lower = std::ceil(lower - rounding);
  upper = std::floor(upper + rounding);
  if (!(upper - lower < limits::levels)) {
    throw InputError({path.string(), 0},
                     fmt::format("the integer variable {} ranges from {} to {}, but orcon takes at "
                                 "most {} values",
                                 in_quotes(variable_names[variable]), lower, upper, limits::levels),
                     "Give it nearer bounds, or let it be continuous and round it.");
  }
  for (int k = 0; k < upper - lower; ++k)
    add_pair({false, variable, 1, lower + k}, {false, variable, -1, lower + k + 1});
}

Vector AmplProblem::rows(const Vector& x) const {
  Vector values = model.rows(x);
  int row = length(values);
  values.conservativeResize(structure_.row_count());
  for (const auto& [is_row, index, sign, limit] : sides_)
    values[row++] = sign * ((is_row ? values[index] : x[index]) - limit);
  return values;
}

Vector AmplProblem::jacobian(const Vector& x) const {
  return constant_jacobian_ ? *constant_jacobian_ : evaluate_jacobian(x);
}

Vector AmplProblem::evaluate_jacobian(const Vector& x) const {
  Vector values = model.jacobian(x);
  int place = length(values);
  values.conservativeResize(length(structure_.jacobian));
  for (const int entry : repeated_entries_) {
    const PairSide& side = sides_[structure_.jacobian[place].row - model.structure().row_count()];
    values[place++] = side.sign * (entry < 0 ? 1 : values[entry]);
  }
  return values;
}

Vector AmplProblem::hessian(const Vector& x, double objective_weight,
                            const Vector& row_weights) const {
  if (constant_hessian_) return objective_weight * *constant_hessian_;
  const int rows = model.structure().row_count();
  Vector weights = row_weights.head(rows);
  for (int k = 0; k < length(sides_); ++k) {
    if (sides_[k].is_row) weights[sides_[k].index] += sides_[k].sign * row_weights[rows + k];
  }
  return model.hessian(x, objective_weight, weights);
}

Solution AmplProblem::solution_of(const Result& result) const {
  Solution solution{"", result_code(result), {}, {}, {}};
  if (result.x.allFinite()) solution.x = result.x;
  if (!result.feasible()) return solution;
  solution.x(integers_) = result.x(integers_).array().round() + 0.0;
  const StationarityReport& report = result.stationarity;
  if (report.kind == Stationarity::none) return solution;
  const int rows = model.structure().row_count();
  Vector of_rows = report.row_multipliers.head(rows);
  Vector of_bounds = report.bound_multipliers;
  for (int k = 0; k < length(sides_); ++k) {
    const PairState& pair = report.pairs[k / 2];
    (sides_[k].is_row ? of_rows : of_bounds)[sides_[k].index] +=
        sides_[k].sign * (k % 2 == 0 ? pair.mu : pair.nu);
  }
  const double sign = model.maximizes ? 1 : -1;
  solution.duals = sign * of_rows.array() + 0.0;
  solution.reduced_costs = sign * of_bounds.array() + 0.0;
  return solution;
}

}  // namespace orcon::ampl
